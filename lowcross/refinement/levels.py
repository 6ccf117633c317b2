"""Refine a large dense system from coarse to fine.

The shape of a part is settled by a few dozen of its elements, and the rest only sharpen its
boundary. So sort the elements into a tree of compact groups, with a representative for each. Solve
that small system. Then split the groups, fix those inside the parts, and polish the boundaries.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._support.interrupts import library, together
from ..greedy.growers import min_weight_labels
from ..kernels.neighbours import halve_rows, nearest, outside_pattern, signatures
from ..kernels.random import new_stream
from ..kernels.sorting import group
from ..storage import Reduced, pack
from . import tuning
from .pin_counts import add_counts
from .search import Search, plan
from .workers import Level


def group_sizes(sizes: np.ndarray) -> list[int]:
    """The size of a group at each level, from the coarsest down to 1."""
    if sizes.sum() < tuning.LARGE:
        return [1]
    most = min(sizes.mean() / tuning.COARSEST, sizes.min())
    return [tuning.STEP**k for k in range(max(0, math.floor(math.log(most, tuning.STEP))), -1, -1)]


def _tree(bits: np.ndarray, largest: int, search: Search) -> np.ndarray:
    """An order of the elements in which each aligned run of 2^k, up to ``largest``, is compact."""
    order = search.rng.permutation(len(bits)).astype(np.int32)
    cut = (len(order) + largest) // (2 * largest) * largest
    halve_rows(bits, order, len(order) - 1, largest, new_stream(search.rng))
    halves = [(order[:cut], new_stream(search.rng)), (order[cut:], new_stream(search.rng))]
    tasks = [partial(halve_rows, bits, half, tuning.STEP, largest, s) for half, s in halves]
    together(tasks, search.threads)
    return order


def _quotas(sizes: np.ndarray, each: int) -> np.ndarray:
    """The parts' sizes in groups of ``each``. The last group may be short."""
    return np.diff(-(-np.cumsum(sizes) // each), prepend=0)


def _counts(reduced: Reduced, elements: np.ndarray, labels: np.ndarray, t: int) -> np.ndarray:
    """c[p, F] over those of the ``elements`` whose label is not negative."""
    (order, starts), counts = group(labels, t), np.zeros((t, reduced.m), np.int32)
    add_counts(reduced.ranges_of.bits, elements[order], starts, counts)
    return counts


class Solved(NamedTuple):
    """What a level hands to the next."""

    labels: np.ndarray  # of its groups
    boundary: np.ndarray  # for each group, whether it has a neighbour in another part
    centres: np.ndarray  # for each part, as bits: the side of each range that most of it is on
    whole: np.ndarray  # and the ranges that do not cross it


def _solved(
    reduced: Reduced, representatives: np.ndarray, labels: np.ndarray, boundary: np.ndarray
) -> Solved:
    sizes = np.bincount(labels)[:, None]
    counts = _counts(reduced, representatives, labels, len(sizes))
    patterns = 2 * counts > sizes, (counts == 0) | (counts == sizes)
    return Solved(labels, boundary, *(pack([each], *each.shape) for each in patterns))


def _distances(rows: np.ndarray, row: np.ndarray) -> np.ndarray:
    return np.bitwise_count(rows ^ row).sum(axis=-1, dtype=np.int64)


def _tree_of_parts(centres: np.ndarray, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Each part but one with its parent in a minimum spanning tree, leaves first."""
    graphs, t = library("scipy.sparse.csgraph"), len(centres)
    near = np.column_stack([nearest(centres, rng), np.roll(np.arange(t), 1)])  # the last links all
    lengths = 1.0 + np.column_stack([_distances(centres[x], centres) for x in near.T])
    starts = np.arange(0, near.size + 1, near.shape[1], dtype=np.int32)
    links = sparse.csr_array((lengths.ravel(), near.ravel().astype(np.int32), starts), (t, t))
    visits, parents = graphs.breadth_first_order(graphs.minimum_spanning_tree(links), 0, False)
    return [(p, parents[p]) for p in visits[:0:-1]]


def _settle(
    bits: np.ndarray,
    representatives: np.ndarray,
    labels: np.ndarray,
    quotas: np.ndarray,
    centres: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray | None:
    """Mend the rounding of the sizes, by passing groups on between neighbouring parts."""
    labels, (order, starts) = labels.copy(), group(labels, len(quotas))
    parts = np.split(order, starts[1:-1])
    for p, parent in _tree_of_parts(centres, rng):
        surplus = len(parts[p]) - quotas[p]
        giver, taker = (p, parent) if surplus > 0 else (parent, p)
        if abs(surplus) > len(parts[giver]):
            return None
        if surplus:
            rows = bits[representatives[parts[giver]]]
            pull = _distances(rows, centres[taker]) - _distances(rows, centres[giver])
            willing = parts[giver][np.argsort(pull, kind="stable")]
            moved, parts[giver] = np.split(willing, [abs(surplus)])
            parts[taker], labels[moved] = np.append(parts[taker], moved), taker
    return labels


def _on_boundary(labels: np.ndarray, near: np.ndarray) -> np.ndarray:
    return (labels[near] != labels[:, None]).any(axis=1)


def solve(reduced: Reduced, sizes: np.ndarray, effort: float, search: Search) -> np.ndarray | None:
    """Labels with these sizes; None if parts have no inside, or cannot mend the rounding."""
    rng, bits = search.rng, reduced.ranges_of.bits
    short = signatures(reduced.members, reduced.ranges_of, rng)
    groups = group_sizes(sizes)
    order, coarse = _tree(short, groups[0], search), None
    for each in groups:
        representatives, quotas = order[::each], _quotas(sizes, each)
        if coarse is None:
            labels = min_weight_labels(reduced.shuffled(representatives), quotas, rng)
            free, fixed = np.ones(len(labels), bool), None
            run = plan(len(labels), effort)
        else:
            given, free = (np.repeat(x, tuning.STEP)[: len(representatives)] for x in coarse[:2])
            settled = _settle(bits, representatives, given, quotas, coarse.centres, rng)
            if settled is None:
                return None
            labels = settled
            free |= labels != given
            free |= outside_pattern(bits, representatives, labels, coarse.centres, coarse.whole)
            fixed = _counts(reduced, representatives, np.where(free, -1, labels), len(sizes))
            run = plan(int(free.sum()), effort, **tuning.LEVEL_PLAN)

        if len(moving := np.flatnonzero(free)):
            near = nearest(short[representatives[moving]], rng)
            if coarse is None and _on_boundary(labels, near).mean() > tuning.BOUNDARY:
                return None
            level = Level(reduced.shuffled(representatives[moving]), quotas, near, fixed)
            labels[moving] = search.run(level, labels[moving], run)
            free[moving] = _on_boundary(labels[moving], near)
        if each > 1:
            coarse = _solved(reduced, representatives, labels, free)
    return labels[np.argsort(order)]
