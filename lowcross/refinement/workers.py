"""One round of swaps among some of the parts. Two workers share nothing, so they run at once."""

from typing import NamedTuple

import numpy as np

from ..kernels.crossing import count_crossings
from ..kernels.random import new_stream
from ..kernels.sorting import group
from ..reweighting import systematic
from ..storage import Reduced
from . import tuning
from .annealing import Costs, anneal_packed, anneal_sparse
from .pairs import by_parts, near_pairs, range_pairs
from .pin_counts import add_counts, count_hashed, fill_hashes, fill_table, new_parts

DRAW_WORK = 30  # what drawing and sorting a pair costs, in the kernels' units


class Level(NamedTuple):
    """The elements that may move, and what the search needs to know about them."""

    reduced: Reduced
    sizes: np.ndarray  # of each part, with its fixed elements
    near: np.ndarray | None = None  # in a packed system, each element's neighbours
    fixed: np.ndarray | None = None  # c[p, F] over the elements that may not move


class Round(NamedTuple):
    """What the workers have in common."""

    active: np.ndarray  # the ranges that count in this round
    bits: np.ndarray | None  # for each element, which of them hold it; None if they stay sparse
    costs: Costs
    first: np.ndarray  # see ``Parts``
    draws: int  # of pairs, by each worker
    limit: int  # of its work


class Outcome(NamedTuple):
    elements: np.ndarray  # those in the worker's parts
    labels: np.ndarray  # and their new labels
    kappa: np.ndarray  # for each range, how many of the parts it crosses
    work: int


def _mixed(counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return ((counts > 0) & (counts < sizes[:, None])).sum(axis=0)


def crossings(level: Level, labels: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """How many of the ``chosen`` parts each range crosses. ``labels`` are positions among them."""
    (order, starts), reduced = group(labels, len(chosen)), level.reduced
    if level.fixed is None:
        return count_crossings(reduced.ranges_of, reduced.m, order, starts[1:])
    counts = level.fixed[chosen]
    add_counts(reduced.ranges_of.bits, order, starts, counts)
    return _mixed(counts, level.sizes[chosen])


def work_on(
    level: Level, todo: Round, labels: np.ndarray, chosen: np.ndarray, seed: int
) -> Outcome:
    """Anneal the ``chosen`` parts as a partition of their own, on copies of what changes."""
    reduced, t, rng = level.reduced, len(chosen), np.random.default_rng(seed)
    position = np.full(len(level.sizes), -1, np.int32)
    position[chosen] = np.arange(t)
    labels, stream = position.take(labels), new_stream(rng)
    parts = new_parts(labels, level.sizes[chosen], todo.first[chosen])
    costs = todo.costs._replace(w=todo.costs.w.copy())

    if level.near is not None:
        pairs = near_pairs(level.near, labels, todo.draws, stream)
    else:
        w = costs.w[: len(todo.active)]
        draws = systematic(todo.draws / w.sum() * w, rng)
        pairs = range_pairs(reduced.members, todo.active, draws, labels, tuning.TOURNAMENT, stream)
    task = parts, by_parts(pairs, labels, t), costs, todo.limit, stream

    if todo.bits is None:
        hashes = fill_hashes(reduced.ranges_of, reduced.m, parts)
        work = anneal_sparse(reduced.ranges_of, hashes, *task, np.full(reduced.m, -1, np.int32))
        kappa = count_hashed(hashes, parts, reduced.m)
    else:
        counts = np.zeros((t, len(todo.active)), np.int32)
        if level.fixed is not None:
            counts += level.fixed[np.ix_(chosen, todo.active)]
        add_counts(todo.bits, parts.order, parts.starts, counts)
        work = anneal_packed(todo.bits, fill_table(counts, parts, costs.steps), *task)
        sampled = len(todo.active) < reduced.m
        kappa = crossings(level, labels, chosen) if sampled else _mixed(counts, parts.sizes)
    moved = np.repeat(chosen, np.diff(parts.starts))
    return Outcome(parts.order, moved, kappa, work + DRAW_WORK * todo.draws)
