"""Anneal E = Σ w(F) φ(c[p, F]) over parts p and ranges F.

c[p, F] counts the elements of p in F, and φ(c) = (4c(s - c)/s²)^a for a part of size s: a smooth
form of "F crosses p". Between rounds, the weights w move to the ranges that cross the most parts.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .._support.interrupts import threaded, together
from ..kernels.random import new_stream
from . import tuning
from .annealing import Prices
from .lanes import Level, Round, crossings, run_lane
from .swap_cost import LINE
from .tallies import pack_columns

LANES = 2  # however many threads there are, so that the labels never depend on them
CELLS = 2**21  # the most counts that a packed round keeps, unless that leaves under LINE ranges
ROUND_WORK = 5e8  # the most in one round, which goes on to its end after Ctrl-C
PAIR_WORK = 3000  # a high guess at the work for one pair, until a round has measured it
MOST_GROWTH = 16  # of the number of pairs, from one round to the next
FEWEST_ROUNDS = 10


class Plan(NamedTuple):
    """How long a run is, and where it begins."""

    rounds: int
    work: float  # in each round
    begin: float = 0.0  # the share of the schedule that it skips
    chill: float = 1.0  # the factor on the first round's temperature
    ceiling: float = tuning.CEILING
    uphill: float = 1.0  # the factor on UPHILL
    pace: float = 1.0  # the factor on GATHER and FADE
    by_size: float = 0.0  # a sparse range draws pairs in proportion to this power of its size


def plan(n: int, effort: float, rounds: int, work: float = 1.0, **rest: float) -> Plan:
    """A run over n elements, with so many rounds and this share of the usual work at effort 1."""
    small, large = tuning.USUAL
    scale = (n / large) ** tuning.GROWTH if n > large else min(n / small, 1)
    total = effort * work * tuning.WORK * max(scale, tuning.LEAST_WORK)
    rounds = round(max(FEWEST_ROUNDS, rounds * math.sqrt(effort), total / ROUND_WORK))
    return Plan(rounds, total / rounds, **rest)


def between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share


def score(kappa: np.ndarray) -> tuple[int, int]:
    """κ, and how many ranges reach it. Lower is better."""
    top = kappa.max(initial=0)
    return int(top), int(np.count_nonzero(kappa == top))


class Best:
    """The best labels so far."""

    def __init__(self, labels: np.ndarray, kappa: np.ndarray) -> None:
        self.labels, self.score = labels.copy(), score(kappa)
        self.kappa, at_kappa = self.score
        self.close = at_kappa <= tuning.CLOSE * np.count_nonzero(kappa == self.kappa - 1)


class Search:
    """Runs of annealing. What one learns about the ranges carries over to the next."""

    def __init__(self, rng: np.random.Generator, threads: int, advance: Callable[[int], None]):
        self.rng, self.threads, self.advance = rng, threads, advance
        self.history = np.zeros(0)
        self.abandoned = False  # set after Ctrl-C, for a run that is still under way in its thread

    @threaded
    def run(self, level: Level, labels: np.ndarray, plan: Plan, floor: int = 0) -> np.ndarray:
        """The best labels that a run meets. It stops as soon as κ is down to ``floor``."""
        t, prices = len(level.sizes), Prices(level.sizes, tuning.EXPONENT)
        labels, spares = labels.astype(np.int32), np.zeros(t, np.int32)
        kappa, ranges = crossings(level, labels, np.arange(t)), _Ranges(level)
        if len(self.history) != len(kappa):
            self.history = np.zeros(len(kappa))
        lanes = LANES if t >= 2 * LANES else 1
        best, chill, draws = Best(labels, kappa), plan.chill, int(plan.work / PAIR_WORK) + 1

        for share, overtime in _schedule(plan):
            if self.abandoned or best.kappa <= floor or (overtime and not best.close):
                break
            w, growth = self.weights(kappa, best.kappa, share, plan.pace / plan.rounds)
            urge = w * np.maximum(kappa, 1)
            temperature = (
                chill * between(tuning.TEMPERATURE, share) * urge.sum() / level.sizes.sum()
            )
            active, w, bits = ranges.choose(w / temperature, share, self.rng)
            room = np.maximum(best.kappa - 1 - kappa[active], 0) + t * (share < plan.ceiling)
            costs, limit = prices.costs(w, growth, room), int(2 * plan.work / lanes)
            urge = w * np.maximum(kappa[active], 1) * level.reduced.sizes[active] ** plan.by_size
            todo = Round(active, bits, costs, prices.first, draws * urge / urge.sum(), draws, limit)

            halves = np.array_split(self.rng.permutation(t), lanes)
            streams = [new_stream(self.rng) for _ in halves]
            tasks = [
                partial(run_lane, level, todo, labels, spares, *each)
                for each in zip(halves, streams, strict=True)
            ]
            done = together(tasks, self.threads)
            for lane in done:
                labels[lane.elements], spares[lane.chosen] = lane.labels, lane.spares
            kappa = np.sum([lane.kappa for lane in done], axis=0)
            if score(kappa) < best.score:
                best = Best(labels, kappa)

            draws = (
                int(draws * min(plan.work / lanes / max(lane.work for lane in done), MOST_GROWTH))
                + 1
            )
            uphill = max(sum(lane.uphill for lane in done) / lanes, 1e-9)
            calm = (plan.uphill * between(tuning.UPHILL, share) / uphill) ** tuning.RESPONSE
            chill = min(1, chill * min(max(calm, tuning.CHILL_STEP[0]), tuning.CHILL_STEP[1]))
            self.advance(not overtime)
        return best.labels

    def weights(
        self, kappa: np.ndarray, least: int, share: float, step: float
    ) -> tuple[np.ndarray, float]:
        """w, and the factor by which one more crossing raises a weight during the round."""
        unit, prompt = math.sqrt(least / tuning.KAPPA_UNIT), between(tuning.PROMPT, share)
        lead = (kappa - kappa.max()) / unit
        self.history += step * (tuning.GATHER * lead - tuning.FADE * self.history)
        logs = prompt * lead + self.history
        return np.exp(logs - logs.max()), math.exp(prompt / unit)


def _schedule(plan: Plan) -> Iterator[tuple[float, bool]]:
    """For each round, how far through the schedule it is, and whether it is overtime."""
    for i in range(round(plan.rounds * (1 + tuning.OVERTIME))):
        yield min(1, plan.begin + (1 - plan.begin) * i / (plan.rounds - 1)), i >= plan.rounds


class _Ranges:
    """Which ranges a round works with, and in which form."""

    def __init__(self, level: Level) -> None:
        self.reduced, t = level.reduced, len(level.sizes)
        self.most, self.can_pack = max(LINE, min(tuning.ACTIVE[1], CELLS // t)), LINE * t <= CELLS
        self.bits = None
        whole = (
            tuning.ACTIVE[0] if level.frozen is None else self.most
        )  # packed once, for all rounds
        if self.reduced.packed and self.reduced.m <= whole:
            self.bits = self.pack(np.arange(self.reduced.m))

    def pack(self, active: np.ndarray) -> np.ndarray:
        words = -(-len(active) // LINE) * LINE // 64
        return pack_columns(self.reduced.members, active, self.reduced.n, words)

    def choose(
        self, w: np.ndarray, share: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """The active ranges, their weights, and their bits unless they stay sparse."""
        most = min(round(between(tuning.ACTIVE, share)), self.most)
        # A small sparse system is packed too if a sample stands well for all its ranges.
        few = (
            self.can_pack and self.reduced.n < tuning.SPARSE_LARGE and np.minimum(w, 1).sum() < most
        )
        if self.bits is not None or not (self.reduced.packed or few):
            return np.arange(len(w)), w, self.bits
        active, w = sample(w, most, rng)
        return active, w, self.pack(active)


def sample(w: np.ndarray, most: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Up to ``most`` ranges, with weights whose expectation is w: all heavy and some light ones."""
    light = w.sum() / most  # ranges that weigh less are drawn, and then weigh this much
    for _ in range(2):  # the heavy ranges count once each, which leaves room for more light ones
        heavy = w >= light
        light = max(w[~heavy].sum() / max(most - heavy.sum(), 1), light / most)
    marks = np.floor(np.cumsum(np.minimum(w / light, 1)) + rng.random())
    chosen = np.flatnonzero(np.diff(marks, prepend=0))
    return chosen, np.maximum(w[chosen], light)
