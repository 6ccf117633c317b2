"""One round of annealed swaps, over packed ranges or over sparse ones.

For each of the ``pairs`` (x, z), a kernel tries to swap x with two elements of z's part: the
part's spare, and a new one, which becomes the spare if it does better. It counts its work by the
steps that it takes, stops early at ``limit``, and returns the work done.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.blocks import prefetch
from ..kernels.jit import inlined, leaf
from ..kernels.random import Stream, below, uniform
from ..kernels.rows import ONE, Rows, lowest_bit
from .pin_counts import Hashes, Parts, Table, shift_hash, shift_table, slot
from .swap_cost import LINE, packed_cost
from .tuning import NEAR_PARTNER

WINDOW = 16  # pairs on each side of this one, which are mostly of the same two parts
AHEAD = 4  # pairs whose data is already on its way into the cache
HOPELESS = 12  # a swap that costs more temperatures than this is never made
# The work of a trial, of each word or range that it reads, and of each count that a swap changes.
PACKED_TRIAL, SPARSE_TRIAL, WORD, RANGE, SHIFT = 30, 70, 5, 8, 10


class Costs(NamedTuple):
    """Range F costs ``w[F]`` φ(c[p, F]) in part p, in units of the temperature."""

    w: np.ndarray  # kept up to date by the kernels, and padded with zeros
    steps: np.ndarray  # see ``Parts.first``
    growth: np.ndarray  # ``w[F]`` is multiplied by ``growth[2 + j]`` when F crosses j more parts


class Prices:
    """φ for every count in every size of part, one size after another."""

    def __init__(self, sizes: np.ndarray) -> None:
        distinct, which = np.unique(sizes, return_inverse=True)
        shares = np.concatenate([np.minimum(np.arange(s + 2) / s, 1) for s in distinct])
        self.mixing = 4 * shares * (1 - shares)
        self.first = (np.cumsum(distinct + 2) - (distinct + 2))[which]

    def costs(self, w: np.ndarray, growth: float, exponent: float) -> Costs:
        """The costs, if each crossing multiplies its range's weight by ``growth``."""
        phi = self.mixing[:, None] ** exponent
        after = np.hstack([np.roll(phi, 1), np.roll(phi, -1)])
        # Price a step halfway between the old weight and the new, so that its undoing refunds it.
        steps = (after - phi) * growth ** ((np.sign(after) - np.sign(phi)) / 2)
        arrays = np.append(w, np.zeros(-len(w) % LINE)), steps, growth ** np.arange(-2, 3)
        return Costs(*(array.astype(np.float32) for array in arrays))


@inlined
def _partner(parts: Parts, pairs: np.ndarray, i: int, q: int, spare: bool, stream: Stream) -> int:
    """An element of part q: its spare, one from a pair of the same two parts, or any."""
    if spare and parts.labels[parts.spares[q]] == q:
        return parts.spares[q]
    if uniform(stream) < NEAR_PARTNER:
        j = i + below(stream, 2 * WINDOW + 1) - WINDOW
        for side in range(2 if 0 <= j < len(pairs) else 0):
            if parts.labels[pairs[j, side]] == q:
                return pairs[j, side]
    return parts.order[parts.starts[q] + below(stream, parts.starts[q + 1] - parts.starts[q])]


@inlined
def _accepts(cost: float, stream: Stream) -> bool:
    """The Metropolis rule."""
    return cost <= 0 or (cost < HOPELESS and uniform(stream) < np.exp(-cost))


@inlined
def _swap(parts: Parts, x: int, y: int) -> None:
    labels, order, places = parts.labels, parts.order, parts.places
    labels[x], labels[y] = labels[y], labels[x]
    places[x], places[y] = places[y], places[x]
    order[places[x]], order[places[y]] = x, y
    parts.spares[labels[y]] = y


@leaf
def anneal_packed(
    bits: np.ndarray,
    table: Table,
    parts: Parts,
    pairs: np.ndarray,
    costs: Costs,
    limit: int,
    stream: Stream,
) -> int:
    """``bits`` holds each element's ranges, in rows as long as ``costs.w``."""
    work = 0
    for i in range(len(pairs)):
        x = pairs[i, 0]
        p, q = parts.labels[x], parts.labels[pairs[i, 1]]
        if p == q or work > limit:
            continue
        least = np.inf
        for attempt in range(2):
            y = _partner(parts, pairs, i, q, attempt == 0, stream)
            cost = packed_cost(bits, x, y, table.slopes, p, q, costs.w)
            work += PACKED_TRIAL + WORD * bits.shape[1]
            if cost < least:
                least, parts.spares[q] = cost, y
            if _accepts(cost, stream):
                shifted = _shift_packed(bits, table, parts, costs, x, y)
                work += SHIFT * shifted + WORD * bits.shape[1]
                _swap(parts, x, y)
                break
    return work


@inlined
def _shift_packed(
    bits: np.ndarray, table: Table, parts: Parts, costs: Costs, x: int, y: int
) -> int:
    """Count x in y's part and y in x's. Return how many ranges hold just one of the two."""
    p, q, shifted = parts.labels[x], parts.labels[y], 0
    for word in range(bits.shape[1]):
        of_x, differ = int(np.int64(bits[x, word])), bits[x, word] ^ bits[y, word]
        while differ:
            bit = lowest_bit(differ)
            f, by = 64 * word + bit, 1 - 2 * (of_x >> bit & 1)
            more = shift_table(table, parts, costs.steps, p, f, by)
            more += shift_table(table, parts, costs.steps, q, f, -by)
            costs.w[f] *= costs.growth[2 + more]
            differ, shifted = differ & (differ - ONE), shifted + 1
    return shifted


@leaf
def anneal_sparse(
    ranges_of: Rows,
    hashes: Hashes,
    parts: Parts,
    pairs: np.ndarray,
    costs: Costs,
    limit: int,
    stream: Stream,
    holder: np.ndarray,
) -> int:
    """``ranges_of`` lists each element's ranges. ``holder`` is scratch space, -1 for each range."""
    (starts, indices, _), (w, steps, growth) = ranges_of, costs
    work = 0
    for i in range(len(pairs)):
        soon, later = min(i + AHEAD, len(pairs) - 1), min(i + 2 * AHEAD, len(pairs) - 1)
        prefetch(starts, pairs[later, 0])
        prefetch(indices, starts[pairs[soon, 0]])
        x = pairs[i, 0]
        p, q = parts.labels[x], parts.labels[pairs[i, 1]]
        if p == q or work > limit:
            continue
        of_x, there, least = indices[starts[x] : starts[x + 1]], 0.0, np.inf
        for f in of_x:  # the cost of x's move alone, which both trials share
            holder[f] = x
            there += w[f] * _move_cost(hashes, parts, steps, f, p, q)
        work += RANGE * len(of_x)
        for attempt in range(2):
            y = _partner(parts, pairs, i, q, attempt == 0, stream)
            of_y, cost = indices[starts[y] : starts[y + 1]], there
            for f in of_y:
                if holder[f] == x:  # a range that holds both keeps its counts
                    cost -= w[f] * _move_cost(hashes, parts, steps, f, p, q)
                else:
                    cost += w[f] * _move_cost(hashes, parts, steps, f, q, p)
            work += SPARSE_TRIAL + RANGE * len(of_y)
            if cost < least:
                least, parts.spares[q] = cost, y
            has_room = len(of_x) <= hashes.room[q] and len(of_y) <= hashes.room[p]
            if has_room and _accepts(cost, stream):
                for moved, by in ((of_x, -1), (of_y, 1)):
                    for f in moved:
                        more = shift_hash(hashes, parts, p, f, by)
                        w[f] *= growth[2 + more + shift_hash(hashes, parts, q, f, -by)]
                work += SHIFT * (len(of_x) + len(of_y))
                _swap(parts, x, y)
                break
    return work


@inlined
def _move_cost(hashes: Hashes, parts: Parts, steps: np.ndarray, f: int, p: int, q: int) -> float:
    """The change in f's unweighted cost when one of its elements moves from part p to part q."""
    leaves, joins = hashes.entries[slot(hashes, p, f), 1], hashes.entries[slot(hashes, q, f), 1]
    lost, gained = np.uint64(parts.first[p] + leaves), np.uint64(parts.first[q] + joins)
    return steps[lost, 0] + steps[gained, 1]
