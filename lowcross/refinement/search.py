"""Lower the crossing number of any partition by swapping elements between its parts.

The search anneals Σ w(F) φ(c[p, F]) over parts p and ranges F, where c[p, F] counts the elements
of p in F, and φ(c) = (4c(s - c)/s²)^a for a part of size s. As a falls to 0, φ becomes "F crosses
p". Between rounds, the weights w move to the ranges that cross the most parts.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import memory
from .._support import checks
from .._support.progress import progress_bar
from ..crossing import check_system
from ..kernels.crossing import count_crossings
from ..kernels.neighbours import by_parts, near_pairs, nearest, range_pairs
from ..kernels.random import new_stream
from ..kernels.rows import transpose_bits
from ..result import Partition
from ..storage import Reduced, sparse_rows, to_csr
from ..system import SetSystem
from .annealing import Costs, anneal_packed, anneal_sparse
from .swap_cost import LINE
from .tallies import Parts, pack_columns

# Each pair goes geometrically from its first value to its second in the course of a run.
EXPONENT = 0.55, 0.17  # a
TEMPERATURE = 0.35, 0.045  # in units of Σ w(F) κ(F) / n
UPHILL = 0.08, 0.005  # cool further while the mean trial adds more than this, in temperatures
ACTIVE = 512, 4096  # the most ranges in a packed round

# log w(F) is κ(F) / √(κ/10) times PROMPT, plus a history of the same: over a whole run, that
# gathers at the rate GATHER and fades at the rate FADE.
PROMPT = 0.25, 1.1
GATHER, FADE = 7.0, 3.0

LIGHT = 0.05  # ranges that weigh less, in temperatures, are sampled
CELLS = 2**21  # the most counts that a packed round keeps, unless that leaves under LINE ranges
WORK = 10**9  # at effort 1; the kernels' unit is a nanosecond or two
ROUNDS = 200  # at effort 1, if they are cheap to set up


def refine(
    system: SetSystem,
    partition: Any,
    *,
    effort: float = 1.0,
    seed: checks.Seed = None,
    progress: bool = True,
) -> Partition:
    """Lower a partition's crossing number by annealed swaps of two elements.

    Every label keeps its number of elements, and the crossing number never rises.

    Parameters
    ----------
    system
        The set system.
    partition
        A Partition, one label of any kind for each element in ``system.elements`` order, or a
        mapping from element names to labels. It is not changed.
    effort
        Scales the work. At 1, a system of some thousands of elements takes a few seconds.
    seed
        An integer or a NumPy generator. Work is counted and never timed, so a seed repeats its
        result within a release, whatever else the machine is doing.
    progress
        Show a progress bar once the run has lasted two seconds.
    """
    began = time.perf_counter()
    check_system(system)
    labels = checks.labels(partition, system.elements)
    effort = checks.number("effort", effort)
    rng = checks.rng(seed)
    names, codes = checks.codes(labels)
    reduced, t = system.reduced, len(names)
    if effort and reduced.m and 1 < t < system.n:
        counts = 12 * LINE * t if reduced.packed else 20 * int(reduced.sizes.sum())
        memory.require(counts + 600 * system.n, f"refining {t:,} parts")
        rounds, work = _plan(reduced, t, effort)
        with progress_bar(rounds, "refine", progress) as advance:
            for best in _Search(reduced, codes, rng).run(rounds, work):
                codes = best
                advance(1)
    seconds = time.perf_counter() - began
    return Partition.from_labels(system, names[codes], method="refined", seconds=seconds)


def _plan(reduced: Reduced, t: int, effort: float) -> tuple[int, int]:
    """The number of rounds, and the work in each."""
    n = reduced.n
    usual = WORK * max(0.02, min(n / 4000, 1), n / 30_000)
    set_up = (
        100 * n + 4000 * t + (n * reduced.m / 64 if reduced.packed else 4 * reduced.sizes.sum())
    )
    rounds = min(ROUNDS, max(ROUNDS / 4, usual / 2 / set_up)) * math.sqrt(effort)
    rounds = max(10, rounds, effort * usual / 5e7)  # Ctrl-C is heard between rounds
    return round(rounds), math.ceil(effort * usual / rounds)


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share


class _Search:
    """A partition that is being annealed."""

    def __init__(self, reduced: Reduced, codes: np.ndarray, rng: np.random.Generator) -> None:
        self.reduced, self.rng = reduced, rng
        sizes = np.bincount(codes)
        distinct, which = np.unique(sizes, return_inverse=True)
        # 4c(s - c)/s² for c = 0, ..., s + 1 and each size s, one after another.
        shares = [np.minimum(np.arange(s + 2) / s, 1) for s in distinct]
        self.mixed = np.concatenate([4 * share * (1 - share) for share in shares])
        first = np.cumsum(distinct + 2) - (distinct + 2)
        order, starts = np.argsort(codes, kind="stable"), np.append(0, np.cumsum(sizes))
        spares = order[starts[:-1]]
        self.parts = Parts(
            codes.astype(np.int32), order, np.argsort(order), starts, first[which], spares
        )
        if reduced.packed:
            sample = rng.permutation(reduced.m)[:1024]
            self.near = nearest(transpose_bits(reduced.members.bits, sample, reduced.n), rng)

    def run(self, rounds: int, work: int) -> Iterator[np.ndarray]:
        """Yield the best labels so far after each round."""
        kappa, least = self.count()
        best = self.parts.labels.copy()
        history, chill, draws = np.zeros(len(kappa)), 0.5, 1000
        for share in (i / (rounds - 1) for i in range(rounds)):
            if least[0] == 0:
                return
            unit, prompt = math.sqrt(least[0] / 10), _between(PROMPT, share)
            excess = (kappa - kappa.max()) / unit
            history += (GATHER * excess - FADE * history) / rounds
            logs = prompt * excess + history
            w = np.exp(logs - logs.max())
            scale = (w * np.maximum(kappa, 1)).sum() / self.reduced.n
            w /= chill * _between(TEMPERATURE, share) * scale

            done, uphill = self.round(kappa, w, math.exp(prompt / unit), share, draws, 4 * work)
            draws = min(draws * work // done + 1, 16 * draws)
            calm = _between(UPHILL, share) / max(uphill, 1e-9)
            chill = min(1, chill * min(max(calm**0.3, 0.7), 1.2))

            kappa, score = self.count()
            if score < least:
                least, best = score, self.parts.labels.copy()
            yield best

    def count(self) -> tuple[np.ndarray, tuple[int, int]]:
        """The parts that each range crosses; the most of these, and how many ranges reach it."""
        reduced, parts = self.reduced, self.parts
        kappa = count_crossings(reduced.ranges_of, reduced.m, parts.order, parts.starts[1:])
        return kappa, (int(kappa.max()), int(np.count_nonzero(kappa == kappa.max())))

    def costs(self, w: np.ndarray, base: float, a: float) -> Costs:
        """The costs for exponent a, if each crossing multiplies its range's weight by ``base``."""
        phi = self.mixed**a
        after = np.column_stack([np.roll(phi, 1), np.roll(phi, -1)])
        # Price a step halfway between the old weight and the new, so that its undoing refunds it.
        steps = (after - phi[:, None]) * base ** ((np.sign(after) - np.sign(phi)[:, None]) / 2)
        arrays = np.pad(w, (0, -len(w) % LINE)), steps, base ** np.arange(-2, 3)
        return Costs(*(array.astype(np.float32) for array in arrays))

    def round(
        self, kappa: np.ndarray, w: np.ndarray, base: float, share: float, draws: int, limit: int
    ) -> tuple[int, float]:
        """Try swaps for ``draws`` pairs. Return the work done, and what the mean trial added."""
        reduced, parts, rng = self.reduced, self.parts, self.rng
        n, t = reduced.n, len(parts.first)
        stream = new_stream(rng)
        most = max(LINE, min(round(_between(ACTIVE, share)), CELLS // t))
        # A sparse system is packed too if a sample of that size stands well for all its ranges.
        packed = reduced.packed or (LINE * t <= CELLS and np.minimum(w, 1).sum() < most)
        active, w = _sample(w, most if packed else len(w), rng)
        costs = self.costs(w, base, _between(EXPONENT, share))

        if reduced.packed:
            pairs = near_pairs(self.near, parts.labels, draws, stream)
        else:
            urge = w * np.maximum(kappa[active], 1)
            quotas = (draws * urge / urge.sum() + rng.random(len(w))).astype(np.int64)
            pairs = range_pairs(reduced.members, active, quotas, parts.labels, stream)
        pairs = by_parts(pairs, parts.labels, rng.permutation(t))

        if packed:
            bits = pack_columns(reduced.members, active, n, len(costs.w) // 64)
            done, uphill = anneal_packed(bits, parts, pairs, costs, limit, stream)
        else:
            ranges_of = sparse_rows(to_csr(reduced.members, n)[active].T.tocsr())
            done, uphill = anneal_sparse(ranges_of, parts, pairs, costs, limit, stream)
        return done + 30 * draws, uphill


def _sample(w: np.ndarray, most: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Up to ``most`` ranges, with weights whose expectation is w: all heavy and some light ones."""
    light = LIGHT
    while (chances := np.minimum(w / light, 1)).sum() > most:
        light *= max(1.1, chances.sum() / most)
    marks = np.floor(np.cumsum(chances) + rng.random())
    chosen = np.flatnonzero(np.diff(marks, prepend=0))
    return chosen, np.maximum(w[chosen], light)
