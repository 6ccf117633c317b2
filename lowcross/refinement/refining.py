"""The front door to refinement: where to start, and how much work to do."""

from typing import Any

import numpy as np

from .. import memory
from .._support import checks, clock
from .._support.progress import progress_bar
from ..crossing import check_system
from ..greedy.growers import min_weight_labels
from ..kernels.jit import default_threads
from ..kernels.neighbours import nearest, signatures
from ..result import Partition
from ..storage import Reduced
from ..system import SetSystem
from . import bounds, levels, tuning
from .search import Plan, Search, plan, score
from .swap_cost import LINE
from .workers import Level, crossings

# Peak memory for each element, sparse incidence, packed count, and element that may move.
ELEMENT_BYTES, INCIDENCE_BYTES, CELL_BYTES, MOVING_BYTES = 70, 45, 16, 250
BAND = 16  # about BAND √(nt) elements lie near the boundaries of parts in the plane


def refine(
    system: SetSystem,
    partition: Any,
    *,
    effort: float = 1.0,
    seed: checks.Seed = None,
    threads: int | None = None,
    progress: bool = True,
) -> Partition:
    """Lower a partition's crossing number by annealed swaps of two elements.

    Every label keeps its number of elements, and the crossing number never rises.

    Parameters
    ----------
    system
        The set system.
    partition
        A Partition, or any labels that :func:`lowcross.crossings` takes. It is not changed. It
        fixes the sizes and is the result to beat, but the result need not resemble it.
    effort
        Scales the work. At 1, a system of some thousands of elements takes about a second,
        and one of a million under half a minute.
    seed
        An integer or a NumPy generator. Work is counted and never timed, so a seed repeats its
        result within a release, whatever else the machine is doing.
    threads
        The most threads to use, by default one a core. It uses two at most, and the labels never
        depend on it.
    progress
        Show a progress bar once the run has lasted two seconds.
    """
    began = clock.now()
    check_system(system)
    labels = checks.labels(partition, system.elements)
    effort = checks.number("effort", effort)
    rng = checks.rng(seed)
    threads = default_threads() if threads is None else checks.integer("threads", threads)
    names, codes = checks.codes(labels)
    reduced, t = system.reduced, len(names)
    if effort and reduced.m and 1 < t < system.n:
        sizes, codes = np.bincount(codes), codes.astype(np.int32)
        memory.require(_peak_bytes(reduced, sizes), f"refining {t:,} parts")
        with progress_bar(_rounds(reduced, sizes, effort), "refine", progress) as advance:
            method = _dense if reduced.packed else _sparse
            if (perfect := bounds.uncrossed(reduced, sizes)) is None:
                search = Search(rng, threads, advance)
                try:
                    codes = method(reduced, codes, effort, search)
                finally:
                    search.abandoned = True
            else:
                codes = _best(reduced, codes, perfect)
    seconds = clock.now() - began
    return Partition.from_labels(system, names[codes], method="refined", seconds=seconds)


def _score(reduced: Reduced, labels: np.ndarray) -> tuple[int, int]:
    sizes = np.bincount(labels)
    return score(crossings(Level(reduced, sizes), labels, np.arange(len(sizes))))


def _best(reduced: Reduced, *candidates: np.ndarray) -> np.ndarray:
    """The first of the best."""
    return min(candidates, key=lambda labels: _score(reduced, labels))


def _dense(reduced: Reduced, labels: np.ndarray, effort: float, search: Search) -> np.ndarray:
    """Level by level if the system is large; all at once if it is not, or if that gains nothing."""
    sizes = np.bincount(labels)
    if len(levels.group_sizes(sizes)) > 1:
        found = levels.solve(reduced, sizes, effort, search)
        if found is not None:
            before, after = _score(reduced, labels), _score(reduced, found)
            if after[0] < before[0]:
                return found
            labels = found if after < before else labels
    near = nearest(signatures(reduced.members, reduced.ranges_of, search.rng), search.rng)
    run = plan(reduced.n, effort)
    return search.run(Level(reduced, sizes, near), labels, run, bounds.lower_bound(reduced, sizes))


def _sparse(reduced: Reduced, labels: np.ndarray, effort: float, search: Search) -> np.ndarray:
    """A range crosses no more parts than it has elements, so the small ones can wait."""
    sizes, run = np.bincount(labels), _plan(reduced, effort)
    kappa = _score(reduced, labels)[0]
    while True:
        floor = int(tuning.IGNORED * kappa) if reduced.n >= tuning.SPARSE_LARGE else 0
        if floor < bounds.HIGHEST:
            floor = max(floor, bounds.lower_bound(reduced, sizes))
        if kappa <= floor:
            return labels
        matter = reduced.only(reduced.sizes > floor)
        labels = _best(matter, labels, min_weight_labels(matter, sizes, search.rng))
        order = np.argsort(labels, kind="stable")  # so that a part's data lie together in memory
        labels[order] = search.run(Level(matter.shuffled(order), sizes), labels[order], run, floor)
        if (kappa := _score(reduced, labels)[0]) > floor:
            return labels


def _plan(reduced: Reduced, effort: float) -> Plan:
    large = not reduced.packed and reduced.n >= tuning.SPARSE_LARGE
    return plan(reduced.n, effort, **tuning.SPARSE_PLAN if large else {})


def _rounds(reduced: Reduced, sizes: np.ndarray, effort: float) -> int:
    """Roughly how many rounds there will be, for the progress bar."""
    finer = len(levels.group_sizes(sizes)) - 1 if reduced.packed else 0
    return round(_plan(reduced, effort).rounds * (1 + finer * tuning.LEVEL_PLAN["rounds"]))


def _peak_bytes(reduced: Reduced, sizes: np.ndarray) -> int:
    """The memory that a run needs beside the system."""
    if not reduced.packed:
        return INCIDENCE_BYTES * int(reduced.sizes.sum()) + ELEMENT_BYTES * reduced.n
    moving, active = reduced.n, min(reduced.m, tuning.ACTIVE[1])
    copies = active
    if len(levels.group_sizes(sizes)) > 1:
        moving = min(reduced.n, BAND * int(np.sqrt(reduced.n * len(sizes))))
        copies = 2 * reduced.m + 2 * min(reduced.m, tuning.ACTIVE[1])
    tables = CELL_BYTES * len(sizes) * max(LINE, active)
    return tables + moving * (MOVING_BYTES + copies // 8) + ELEMENT_BYTES * reduced.n
