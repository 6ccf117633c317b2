"""The true optimum of a small instance, by integer programming."""

import math
import time
from itertools import combinations

import numpy as np
from scipy import sparse

from .. import memory
from .._support import checks
from .._support.interrupts import in_process
from ..crossing import check_system
from ..result import Partition
from ..storage import to_csr
from ..system import SetSystem

# The solver's peak memory: its process, each possible part, and each pair of a part and a range.
PROCESS_BYTES, PART_BYTES, ENTRY_BYTES = 200 * 10**6, 5500, 80


def optimum(
    system: SetSystem, t: int, *, sizes: checks.Sizes = "balanced", time_limit: float = 60.0
) -> Partition:
    """A partition into t parts of the given ``sizes`` with the least possible crossing number.

    SciPy's ``milp`` chooses among all possible parts, so this suits a few dozen elements in parts
    of three or four. Raises TimeoutError if the solver has no proof in ``time_limit`` seconds.
    The solver does not hear Ctrl-C, so it runs in a process of its own, whose start is left out
    of ``seconds``.
    """
    check_system(system)
    counts = checks.part_sizes(system.n, t, sizes)
    time_limit = checks.number("time_limit", time_limit)
    n, m = system.n, system.reduced.m
    total = sum(math.comb(n, size) for size in set(counts.tolist()))
    memory.require(
        PROCESS_BYTES + (PART_BYTES + ENTRY_BYTES * m) * total,
        f"listing every possible part of {n:,} elements",
    )
    task = to_csr(system.reduced.members, n).toarray(), counts, time_limit
    outcome, seconds = in_process("the solver", _solve, *task)
    if isinstance(outcome, str):
        raise TimeoutError(
            f"no optimum was proved within time_limit={time_limit:g} seconds for {n} elements, "
            f"{system.m} ranges and t={len(counts)}: {outcome}"
        )
    return Partition.from_labels(system, outcome, method="optimum", seconds=seconds)


def _solve(
    ranges: np.ndarray, counts: np.ndarray, time_limit: float
) -> tuple[np.ndarray | str, float]:
    """The best labels, or the solver's reason for having none; and the seconds."""
    from scipy.optimize import milp

    began = time.perf_counter()
    m, n = ranges.shape
    distinct, wanted = np.unique(counts, return_counts=True)

    # One 0/1 unknown for each possible part, and one more for κ.
    parts = [part for size in distinct.tolist() for part in combinations(range(n), size)]
    total, lengths = len(parts), np.array([len(part) for part in parts])
    starts = np.append(0, np.cumsum(lengths))
    covers = sparse.csc_array((np.ones(starts[-1]), np.concatenate(parts), starts), (n, total))
    inside = ranges @ covers
    matrix = sparse.block_array(
        [
            [covers, None],
            [sparse.csr_array(distinct[:, None] == lengths), None],
            [sparse.csr_array((inside > 0) & (inside < lengths)), -np.ones((m, 1))],
        ]
    )
    exactly = np.append(np.ones(n), wanted)
    solved = milp(
        np.append(np.zeros(total), 1),
        constraints=(matrix, np.append(exactly, [-np.inf] * m), np.append(exactly, [0] * m)),
        integrality=1,
        options={"time_limit": time_limit, "presolve": False},
    )
    if not solved.success:
        return solved.message, time.perf_counter() - began
    labels, chosen = np.empty(n, np.int64), np.flatnonzero(solved.x[:-1] > 0.5)
    for label, j in zip(np.argsort(counts, kind="stable"), chosen, strict=True):
        labels[list(parts[j])] = label
    return labels, time.perf_counter() - began
