"""The true optimum of a small instance, by integer programming."""

import math
import time
from itertools import combinations

import numpy as np
from scipy import sparse

from .. import memory
from .._support import checks
from ..crossing import check_system
from ..result import Partition
from ..storage import to_csr
from ..system import SetSystem


def optimum(
    system: SetSystem, t: int, *, sizes: checks.Sizes = "balanced", time_limit: float = 60.0
) -> Partition:
    """A partition into t parts of the given ``sizes`` with the least possible crossing number.

    SciPy's ``milp`` chooses among all possible parts, so this suits a few dozen elements in parts
    of three or four. Raises TimeoutError if the solver has no proof in ``time_limit`` seconds.
    """
    from scipy.optimize import milp

    check_system(system)
    counts = checks.part_sizes(system.n, t, sizes)
    time_limit = checks.number("time_limit", time_limit)
    n, m = system.n, system.reduced.m
    distinct, wanted = np.unique(counts, return_counts=True)
    total = sum(math.comb(n, size) for size in distinct.tolist())
    memory.require(100 * (n + m) * total, f"listing every possible part of {n:,} elements")
    began = time.perf_counter()

    # One 0/1 unknown for each possible part, and one more for κ.
    parts = [part for size in distinct.tolist() for part in combinations(range(n), size)]
    lengths = np.array([len(part) for part in parts])
    starts = np.append(0, np.cumsum(lengths))
    covers = sparse.csc_array((np.ones(starts[-1]), np.concatenate(parts), starts), (n, total))
    inside = to_csr(system.reduced.members, n).toarray() @ covers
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
        raise TimeoutError(
            f"no optimum was proved within time_limit={time_limit:g} seconds for {n} elements, "
            f"{system.m} ranges and t={len(counts)}: {solved.message}"
        )
    labels, chosen = np.empty(n, np.int64), np.flatnonzero(solved.x[:-1] > 0.5)
    for label, j in zip(np.argsort(counts, kind="stable"), chosen, strict=True):
        labels[list(parts[j])] = label
    seconds = time.perf_counter() - began
    return Partition.from_labels(system, labels, method="optimum", seconds=seconds)
