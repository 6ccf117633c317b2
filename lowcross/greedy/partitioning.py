"""The front door to the paper's three algorithms."""

import math

import numpy as np

from .. import memory
from .._support import checks, clock
from .._support.progress import progress_bar
from ..crossing import check_system
from ..kernels.jit import default_threads
from ..result import Partition, Trace
from ..storage import Reduced
from ..system import SetSystem
from .growers import GreedyPotential, Grower, MinWeight, PartAtOnce, potential

_OPTIONS = {
    "min_weight": {"d", "trace"},
    "greedy_potential": {"d", "trace", "deferred"},
    "part_at_once": {"w", "threads"},
}
METHODS = tuple(_OPTIONS)
ELEMENT_BYTES, RANGE_BYTES, DRAW_BYTES = 70, 25, 20  # the peak memory of a run, for each


def partition(
    system: SetSystem,
    t: int,
    method: str = "min_weight",
    sizes: checks.Sizes = "balanced",
    seed: checks.Seed = None,
    *,
    d: float | None = None,
    deferred: bool = False,
    w: int | None = None,
    threads: int | None = None,
    reweight: bool = True,
    trace: bool = False,
    progress: bool = True,
) -> Partition:
    """Split the elements into t parts so that no range crosses many of them.

    The methods are those of Csikós, Louvet and Mustafa (ALENEX 2025).

    Parameters
    ----------
    system
        The set system.
    t
        The number of parts, from 1 to n.
    method
        ``"min_weight"`` (the lowest κ), ``"greedy_potential"`` or ``"part_at_once"``.
    sizes
        ``"balanced"``: sizes differ by at most one. ``"paper"``: t - 1 parts of ⌊n/t⌋ elements,
        and all the rest in the last. Or the size of each part.
    seed
        An integer or a NumPy generator. A seed repeats its result within a release.
    d
        The exponent in the potential, at least 1. By default it is the dimension of the points;
        without points, GreedyPotential is run with d = 1, 2, 4, ... and the best run is kept.
        MinWeight uses d only in its trace.
    deferred
        For GreedyPotential: queue the updates of ω, and apply only as many as it takes to find
        an admissible element.
    w
        For PartAtOnce: the ranges drawn for each part, by default max(100, t // 2).
    threads
        For PartAtOnce: the most threads to use, by default one a core. The labels never depend
        on it.
    reweight
        False keeps all range weights at 1, to show what doubling them buys.
    trace
        For GreedyPotential and MinWeight: record every step in ``result.trace``.
    progress
        Show a progress bar once the run has lasted two seconds.
    """
    began = clock.now()
    check_system(system)
    checks.choice("method", method, METHODS)
    counts = checks.part_sizes(system.n, t, sizes)
    given = {
        "d": d,
        "w": w,
        "threads": threads,
        "deferred": deferred or None,
        "trace": trace or None,
    }
    for name, value in given.items():
        if value is not None and name not in _OPTIONS[method]:
            raise ValueError(f"{name}={value!r} has no meaning for method={method!r}")
    if d is not None:
        d = checks.number("d", d, least=1)
    elif system.points is not None:
        d = float(system.points.shape[1])
    rng = checks.rng(seed)
    shuffles = method == "greedy_potential" or (bool(trace) and d is None)
    memory.require(_peak_bytes(system.reduced, method, shuffles), f"{method} on this system")
    reduced, reweight = system.reduced, bool(reweight)
    starts = rng.permutation(system.n)

    def run(grower: Grower) -> Grower:
        with progress_bar(system.n, method, progress) as advance:
            grower.run(counts, starts, advance)
        return grower

    def best_potential(ds: list[float]) -> tuple[Grower, float]:
        # "The first admissible element" means nothing special once the order is random.
        shuffle = rng.permutation(system.n)
        shuffled = reduced.shuffled(shuffle)
        runs = ((run(GreedyPotential(shuffled, reweight, d, bool(deferred))), d) for d in ds)
        best, best_d = min(runs, key=lambda pair: pair[0].crossings.max(initial=0))
        best.order = shuffle[best.order]
        return best, best_d

    if method == "greedy_potential":
        grower, d = best_potential(_candidates(system.n) if d is None else [d])
    elif method == "min_weight":
        grower = run(MinWeight(reduced, reweight))
        if trace and d is None:
            d = best_potential(_candidates(system.n))[1]
    else:
        w = max(100, len(counts) // 2) if w is None else checks.integer("w", w)
        memory.require(DRAW_BYTES * w, f"w={w}")
        threads = default_threads() if threads is None else checks.integer("threads", threads)
        grower = run(PartAtOnce(reduced, reweight, w, rng, threads))

    part = np.repeat(np.arange(len(counts)), counts)
    labels = np.empty_like(part)
    labels[grower.order] = part
    steps = None
    if trace and isinstance(grower, MinWeight) and d is not None:
        placed = (np.cumsum(counts) - counts)[part]
        k = np.arange(1, system.n + 1) - placed
        steps = Trace(grower.order, part, k, grower.cost, potential(k, system.n - placed, d))
    used = d if trace or method == "greedy_potential" else None
    seconds = clock.now() - began
    crossings = reduced.spread(grower.crossings)
    return Partition(labels, crossings, system.elements, method, seconds, used, steps)


def _peak_bytes(reduced: Reduced, method: str, shuffles: bool) -> int:
    """The memory that a run needs beside the system. Some of it is copies of the ranges."""
    if reduced.packed:
        copies = 2 * shuffles * reduced.members.bits.nbytes
    else:  # MinWeight prunes one copy, and a shuffle makes two
        copies = ((method != "part_at_once") + 2 * shuffles) * reduced.members.indices.nbytes
    return copies + (ELEMENT_BYTES * reduced.n + RANGE_BYTES * reduced.m) * (1 + shuffles)


def _candidates(n: int) -> list[float]:
    """The paper's log n values d = 1, 2, 4, ..., n, without those that repeat a run.

    From d = log2 n on, the potential exceeds the total weight and admits every element.
    """
    return [2.0**j for j in range(1 + math.ceil(math.log2(max(1.0, math.log2(n)))))]
