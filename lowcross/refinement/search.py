"""Anneal E = Σ w(F) φ(c[p, F]) over parts p and ranges F.

c[p, F] counts the elements of p in F, and φ(c) = (4c(s - c)/s²)^a for a part of size s: a smooth
form of "F crosses p". Between rounds, the weights w move to the ranges that cross the most parts.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._support.interrupts import threaded, together
from ..reweighting import Weights, geometric, systematic
from . import tuning
from .annealing import Prices
from .pin_counts import pack_columns
from .swap_cost import LINE
from .workers import Level, Round, crossings, work_on

WORKERS = 2  # however many threads there are, so that the labels never depend on them
CELLS = 2**21  # the most counts that a packed round keeps, unless that leaves under LINE ranges
ROUND_WORK = 5e8  # the most in one round, which goes on to its end after Ctrl-C
PAIR_WORK = 1000  # a high guess at the work for one pair, until a round has measured it
MOST_GROWTH = 16  # of the number of pairs, from one round to the next


class Plan(NamedTuple):
    """How long a run is, and where it begins."""

    rounds: int
    work: float  # in each round
    begin: float = 0.0  # the share of the schedule that it skips
    cooling: float = 1.0  # the temperature scale


def plan(n: int, effort: float, rounds: float = 1, work: float = 1, **rest: float) -> Plan:
    """A run over n elements, with these shares of the usual rounds and work."""
    counted = np.clip(n, tuning.FEWEST_ELEMENTS, tuning.SMALL)
    counted *= max(1, n / tuning.MEDIUM) ** tuning.GROWTH
    total = effort * work * tuning.ELEMENT_WORK * counted
    rounds = max(2, rounds * tuning.ROUNDS * effort**tuning.ROUNDS_POWER, total / ROUND_WORK)
    return Plan(round(rounds), total / rounds, **rest)


def score(kappa: np.ndarray) -> tuple[int, int]:
    """κ, and how many ranges reach it. Lower is better."""
    top = kappa.max(initial=0)
    return int(top), int(np.count_nonzero(kappa == top))


class Search:
    """The runs of annealing that one call of ``refine`` makes."""

    def __init__(self, rng: np.random.Generator, threads: int, advance: Callable[[int], None]):
        self.rng, self.threads, self.advance = rng, threads, advance
        self.abandoned = False  # set after Ctrl-C, for a run that is still under way in its thread

    @threaded
    def run(self, level: Level, labels: np.ndarray, plan: Plan, floor: int = 0) -> np.ndarray:
        """The best labels that a run meets. It stops as soon as κ is down to ``floor``."""
        t, prices, labels = len(level.sizes), Prices(level.sizes), labels.astype(np.int32)
        kappa, ranges = crossings(level, labels, np.arange(t)), _Ranges(level)
        workers = WORKERS if t >= 2 * WORKERS else 1
        weights = Weights(tuning.BETA, tuning.LEARNING_RATE, tuning.DECAY)
        best, least, draws = labels.copy(), score(kappa), int(plan.work / PAIR_WORK) + 1

        for share in np.linspace(plan.begin, 1, plan.rounds):
            if self.abandoned or least[0] <= floor:
                break
            unit = math.sqrt(least[0] / tuning.KAPPA_UNIT)
            w, growth = weights.update(kappa, unit, share, 1 / plan.rounds)
            energy = (w * np.maximum(kappa, 1)).sum() / level.sizes.sum()
            temperature = plan.cooling * geometric(tuning.TEMPERATURE, share) * energy
            active, w, bits = ranges.choose(w / temperature, share, self.rng)
            costs = prices.costs(w, growth, geometric(tuning.EXPONENT, share))
            quota = plan.work / workers
            todo = Round(active, bits, costs, prices.first, draws, int(2 * quota))

            halves = np.array_split(self.rng.permutation(t), workers)
            seeds = self.rng.integers(2**63, size=workers)
            shares = zip(halves, seeds, strict=True)
            tasks = [partial(work_on, level, todo, labels, half, seed) for half, seed in shares]
            done = together(tasks, self.threads)
            for half in done:
                labels[half.elements] = half.labels
            kappa = np.sum([half.kappa for half in done], axis=0)
            if score(kappa) < least:
                best, least = labels.copy(), score(kappa)
            draws = int(draws * min(quota / max(half.work for half in done), MOST_GROWTH)) + 1
            self.advance(1)
        return best


class _Ranges:
    """Which ranges a round works with, and in which form."""

    def __init__(self, level: Level) -> None:
        self.reduced, t = level.reduced, len(level.sizes)
        self.most = max(LINE, min(tuning.ACTIVE[1], CELLS // t))
        self.can_pack = LINE * t <= CELLS and self.reduced.n < tuning.SPARSE_LARGE
        self.bits = None  # of all the ranges, if they are few enough to pack once for all rounds
        few = tuning.ACTIVE[0] if level.fixed is None else self.most
        if self.reduced.packed and self.reduced.m <= few:
            self.bits = pack_columns(
                self.reduced.members, np.arange(self.reduced.m), self.reduced.n
            )

    def choose(
        self, w: np.ndarray, share: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """The active ranges, their weights, and their bits unless they stay sparse."""
        most = min(round(geometric(tuning.ACTIVE, share)), self.most)
        # A sparse system is packed too, which is quicker, if a sample stands well for its ranges.
        packs = self.reduced.packed or self.can_pack and np.minimum(w, 1).sum() < most
        if self.bits is not None or not packs:
            return np.arange(len(w)), w, self.bits
        active, w = sample(w, most, rng)
        return active, w, pack_columns(self.reduced.members, active, self.reduced.n)


def sample(w: np.ndarray, most: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Up to ``most`` ranges, with weights whose expectation is w: all heavy and some light ones."""
    light = w.sum() / most  # ranges that weigh less are drawn, and then weigh this much
    for _ in range(2):  # the heavy ranges count once each, which leaves room for more light ones
        heavy = w >= light
        light = max(w[~heavy].sum() / max(most - heavy.sum(), 1), light / most)
    chosen = np.flatnonzero(systematic(np.minimum(w / light, 1), rng))
    return chosen, np.maximum(w[chosen], light)
