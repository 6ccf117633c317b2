"""The multiplicative-weights loop, and the ways in which it can grow a part."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from .._support.interrupts import start
from ..kernels.crossing import list_crossing
from ..kernels.rows import Rows, keep_columns
from ..result import TIE
from ..storage import Reduced
from . import at_once, growing
from .adding import add_ranges
from .keys import next_free, zero_keys
from .weights import double, draw

Advance = Callable[[int], None]
STEPS = 1024  # choices in one kernel call; Ctrl-C is heard between calls
RESCALE = 256  # weights are divided by 2^RESCALE when their total passes it
THREAD_STEPS = 250_000  # the work in a part that pays for waking one more thread
DEAF_STEPS = 10**8  # from this much on, the calling thread only waits, and so hears Ctrl-C


class Grower:
    """The loop that the three algorithms share. A subclass says how a part is chosen.

    Range F weighs π(F) = 2^(parts that it crosses), on a sliding scale that keeps float64 safe.
    A distinct range carries the weight of all its copies.
    """

    def __init__(self, reduced: Reduced, reweight: bool) -> None:
        self.reduced, self.reweight = reduced, reweight
        self.keys = zero_keys(reduced.n)
        self.order = np.empty(reduced.n, np.int64)  # the elements, in the order of insertion
        self.crossings = np.zeros(reduced.m, np.int32)
        self.shift = 0  # pi = copies * 2^(crossings - shift)
        self.pi = reduced.copies.astype(np.float64)
        self.total = float(len(reduced.index))  # empty and full ranges count here, too

    def run(self, sizes: np.ndarray, starts: np.ndarray, advance: Advance) -> None:
        """Build the parts. Each begins with the first element in ``starts`` that is still free."""
        i = 0
        for begin, end in pairwise([0, *np.cumsum(sizes).tolist()]):
            i = next_free(self.keys.value, starts, i)
            self.order[begin] = starts[i]
            crossed = self.grow(begin, end, advance)
            if self.reweight:
                self.total += double(
                    crossed, self.crossings, self.pi, self.reduced.copies, self.shift
                )
            else:
                self.crossings[crossed] += 1
            if self.total > 2.0**RESCALE:
                self.rescale()
            advance(1)

    def grow(self, begin: int, end: int, advance: Advance) -> np.ndarray:
        """Complete the part ``order[begin:end]``, and return the ranges that cross it."""
        raise NotImplementedError

    def rescale(self) -> None:
        self.shift += RESCALE
        self.pi = np.ldexp(self.reduced.copies, self.crossings - self.shift)
        self.total *= 2.0**-RESCALE


def potential(k: np.ndarray, left: np.ndarray | int, d: float) -> np.ndarray:
    """Equation 6 as a share of the total weight, for k of the ``left`` free elements."""
    return 2 * (k / left) ** (1 / d)


class MinWeight(Grower):
    """Add the element of least ω, again and again."""

    deferred = False

    def __init__(self, reduced: Reduced, reweight: bool) -> None:
        super().__init__(reduced, reweight)
        everything = np.arange(reduced.m, dtype=np.int32)
        add_ranges(self.keys, reduced.members, everything, self.pi, 1.0, 0, len(self.keys.touched))
        starts, indices, bits = reduced.members
        self.members, self.pruned = Rows(starts.copy(), indices.copy(), bits), 0
        self.work = growing.workspace(self.keys, reduced.m)
        self.cost = np.zeros(reduced.n)  # after each insertion, as a share of the total weight

    def budget(self, size: int, left: int) -> np.ndarray:
        """The cost up to which an element is taken without a search for a cheaper one."""
        return np.empty(0)

    def grow(self, begin: int, end: int, advance: Advance) -> np.ndarray:
        if not self.reduced.packed and begin - self.pruned > self.reduced.n / 8:
            # Placed elements need no more updates; dropping them saves nearly half the work.
            keep_columns(self.members, self.keys.value < np.inf)
            self.pruned = begin
        state = self.members, self.reduced.ranges_of, self.keys, self.work, self.pi
        part, cost = self.order[begin:end], self.cost[begin:end]
        budget = self.budget(len(part), self.reduced.n - begin)
        run = 0, 0, 0.0
        for k in range(1, max(2, len(part)), STEPS):
            stop = min(k + STEPS, len(part))
            run = growing.grow(
                *state, part, cost, budget, self.deferred, self.reweight, k, stop, run
            )
            advance(stop - k)
        cost /= self.total or 1.0
        return self.work.crossed[: run[0]]

    def rescale(self) -> None:
        super().rescale()
        for array in (*self.keys[:3], self.work.degree):
            array *= 2.0**-RESCALE


def min_weight_labels(reduced: Reduced, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """MinWeight's partition, for the algorithms that start from one."""
    grower, labels = MinWeight(reduced, reweight=True), np.empty(reduced.n, np.int32)
    grower.run(sizes, rng.permutation(reduced.n), lambda steps: None)
    labels[grower.order] = np.repeat(np.arange(len(sizes)), sizes)
    return labels


class GreedyPotential(MinWeight):
    """Add the first element that the potential admits; failing that, the one of least ω."""

    def __init__(self, reduced: Reduced, reweight: bool, d: float, deferred: bool) -> None:
        super().__init__(reduced, reweight)
        self.d, self.deferred = d, deferred

    def budget(self, size: int, left: int) -> np.ndarray:
        return self.total * TIE * potential(np.arange(1, size + 1), left, self.d)


class PartAtOnce(Grower):
    """Estimate ω from w random ranges, and add all the cheapest elements together."""

    def __init__(
        self,
        reduced: Reduced,
        reweight: bool,
        w: int,
        rng: np.random.Generator,
        threads: int,
    ) -> None:
        super().__init__(reduced, reweight)
        self.w, self.rng = w, rng
        self.single = np.empty(reduced.m)  # the weight of one copy of each drawn range
        self.inside, self.crossed = np.zeros((2, reduced.m), np.int32)
        # Threads own whole groups of keys, and a key's sum has one order however they are cut.
        steps = w * (reduced.n // 64 if reduced.packed else reduced.sizes.max(initial=0))
        groups = len(self.keys.block_low) // 64
        threads = min(threads, groups, 1 + (steps + reduced.n) // THREAD_STEPS)
        cuts = np.arange(threads + 1) * groups // threads * 64
        self.shares = list(pairwise(np.minimum(cuts, len(self.keys.touched)).tolist()))
        self.own = int(steps < DEAF_STEPS)  # the shares that this thread takes

    def grow(self, begin: int, end: int, advance: Advance) -> np.ndarray:
        reduced, part = self.reduced, self.order[begin:end]
        self.keys.value[part[0]] = np.inf
        drawn = np.empty(self.w, np.int32)
        drawn = drawn[: draw(self.pi, np.sort(self.rng.random(self.w)) * self.total, drawn)]
        self.single[drawn] = self.pi[drawn] / reduced.copies[drawn]
        holds = np.empty(len(drawn), bool)
        at_once.mark_holding(reduced.ranges_of, part[0], drawn, holds)
        task = self.keys, reduced.members, drawn[holds], drawn[~holds], self.single
        others = [start(at_once.estimate, *task, *share) for share in self.shares[self.own :]]
        for share in self.shares[: self.own]:
            at_once.estimate(*task, *share)
        for wait in others:
            wait()
        for k in range(1, len(part), STEPS):
            at_once.take_cheapest(self.keys, part[k : k + STEPS])
            advance(min(STEPS, len(part) - k))
        return self.crossed[: list_crossing(reduced.ranges_of, part, self.inside, self.crossed)]
