"""One round of swaps among some of the parts. Two lanes share nothing, so they can run at once."""

from typing import NamedTuple

import numpy as np

from ..kernels.crossing import count_crossings
from ..kernels.random import Stream, uniform
from ..storage import Reduced
from . import tuning
from .annealing import Costs, anneal_packed, anneal_sparse
from .pairs import by_parts, near_pairs, range_pairs
from .tallies import Parts, add_counts, count_hashed, fill_hashes, group

DRAW_WORK = 30  # what drawing and sorting a pair costs, in the kernels' units


class Level(NamedTuple):
    """The elements that may move, and what the search needs to know about them."""

    reduced: Reduced
    sizes: np.ndarray  # of each part, with its frozen elements
    near: np.ndarray | None = None  # in a packed system, each element's neighbours
    frozen: np.ndarray | None = None  # c[p, F] over the elements that may not move


class Round(NamedTuple):
    """What the two lanes have in common."""

    active: np.ndarray  # the ranges that count in this round
    bits: np.ndarray | None  # for each element, which of them hold it; None if they stay sparse
    costs: Costs
    first: np.ndarray  # see ``Parts``
    quotas: np.ndarray  # in a sparse system, the pairs that a lane draws from each active range
    draws: int  # and their sum
    limit: int  # of a lane's work


class Outcome(NamedTuple):
    chosen: np.ndarray  # the lane's parts
    spares: np.ndarray
    elements: np.ndarray  # those in the parts
    labels: np.ndarray  # and their new labels
    kappa: np.ndarray  # for each range, how many of the parts it crosses
    work: int
    uphill: float  # what the mean trial added to the cost


def _mixed(counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return ((counts > 0) & (counts < sizes[:, None])).sum(axis=0)


def crossings(level: Level, labels: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """How many of the ``chosen`` parts each range crosses. ``labels`` are positions among them."""
    order, _, starts = group(labels, len(chosen))
    reduced = level.reduced
    if level.frozen is None:
        return count_crossings(reduced.ranges_of, reduced.m, order, starts[1:])
    counts = level.frozen[chosen]
    add_counts(reduced.ranges_of.bits, order, starts, counts)
    return _mixed(counts, level.sizes[chosen])


def _pairs(level: Level, todo: Round, parts: Parts, stream: Stream) -> np.ndarray:
    if level.near is not None:
        pairs = near_pairs(level.near, parts.labels, todo.draws, stream)
    else:
        ends = np.floor(np.cumsum(todo.quotas) + uniform(stream)).astype(np.int64)
        task = level.reduced.members, todo.active, np.diff(ends, prepend=0), parts.labels
        pairs = range_pairs(*task, tuning.RIVALS, stream)
    return by_parts(pairs, parts.labels, len(parts.sizes))


def run_lane(
    level: Level,
    todo: Round,
    labels: np.ndarray,
    spares: np.ndarray,
    chosen: np.ndarray,
    stream: Stream,
) -> Outcome:
    """Anneal the ``chosen`` parts as a partition of their own, on copies of what changes."""
    reduced, t = level.reduced, len(chosen)
    position = np.full(len(level.sizes), -1, np.int32)
    position[chosen] = np.arange(t)
    labels = position.take(labels)
    parts = Parts(
        labels, *group(labels, t), level.sizes[chosen], todo.first[chosen], spares[chosen]
    )
    costs = todo.costs._replace(w=todo.costs.w.copy(), room=todo.costs.room.copy())
    task = parts, _pairs(level, todo, parts, stream), costs, todo.limit, stream

    if todo.bits is None:
        hashes = fill_hashes(reduced.ranges_of, reduced.m, parts)
        work, uphill = anneal_sparse(reduced.ranges_of, hashes, *task)
        kappa = count_hashed(hashes, parts, reduced.m)
    else:
        counts = np.zeros((t, len(todo.active)), np.int32)
        if level.frozen is not None:
            counts += level.frozen[np.ix_(chosen, todo.active)]
        add_counts(todo.bits, parts.order, parts.starts, counts)
        work, uphill = anneal_packed(todo.bits, counts, *task)
        sampled = len(todo.active) < reduced.m
        kappa = crossings(level, labels, chosen) if sampled else _mixed(counts, parts.sizes)
    moved, work = np.repeat(chosen, np.diff(parts.starts)), work + DRAW_WORK * todo.draws
    return Outcome(chosen, parts.spares, parts.order, moved, kappa, work, uphill)
