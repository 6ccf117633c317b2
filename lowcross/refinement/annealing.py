"""One round of annealed swaps, over packed ranges or over sparse ones.

For each of the ``pairs`` (x, z), a kernel tries to swap x with two elements of z's part: the
part's spare, and a new one, which becomes the spare if it does better. It counts its work by the
steps that it takes, and stops early at ``limit``. It returns the work done, and the mean over its
trials of the cost that they added.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.blocks import prefetch
from ..kernels.jit import inlined, jit, leaf
from ..kernels.random import Stream, below, uniform
from ..kernels.rows import Rows, list_bits
from .swap_cost import LINE, packed_cost
from .tallies import Hashes, Parts, Table, fill_table, shift_hash, shift_table, slot
from .tuning import NEAR_PARTNER

WINDOW = 16  # pairs on each side of this one, which are mostly of the same two parts
AHEAD = 4  # pairs whose data is already on its way into the cache
HOPELESS = 12  # a swap that costs more temperatures than this is never made


class Costs(NamedTuple):
    """Range F costs ``w[F]`` φ(c[p, F]) in part p, in units of the temperature."""

    w: np.ndarray  # kept up to date by the kernels, and padded with zeros
    steps: np.ndarray  # see ``Parts.first``
    growth: np.ndarray  # ``w[F]`` is multiplied by ``growth[2 + j]`` when F crosses j more parts
    room: np.ndarray  # how many more parts F may cross; a swap that takes more is undone


class Prices:
    """φ for every count in every size of part, one size after another."""

    def __init__(self, sizes: np.ndarray, exponent: float) -> None:
        distinct, which = np.unique(sizes, return_inverse=True)
        shares = np.concatenate([np.minimum(np.arange(s + 2) / s, 1) for s in distinct])
        phi = (4 * shares * (1 - shares)) ** exponent
        after = np.column_stack([np.roll(phi, 1), np.roll(phi, -1)])
        self.steps, self.turns = after - phi[:, None], np.sign(after) - np.sign(phi)[:, None]
        self.first = (np.cumsum(distinct + 2) - (distinct + 2))[which]

    def costs(self, w: np.ndarray, growth: float, room: np.ndarray) -> Costs:
        """The costs, if each crossing multiplies its range's weight by ``growth``."""
        # Price a step halfway between the old weight and the new, so that its undoing refunds it.
        steps = self.steps * growth ** (self.turns / 2)
        arrays = np.append(w, np.zeros(-len(w) % LINE)), steps, growth ** np.arange(-2, 3)
        w, steps, factors = (array.astype(np.float32) for array in arrays)
        return Costs(w, steps, factors, room.astype(np.int32))


@inlined
def _partner(parts: Parts, pairs: np.ndarray, i: int, q: int, spare: bool, stream: Stream) -> int:
    """An element of part q: its spare, one from a pair of the same two parts, or any."""
    if spare and parts.labels[parts.spares[q]] == q:
        return parts.spares[q]
    if uniform(stream) < NEAR_PARTNER:
        j = min(max(i + below(stream, 2 * WINDOW + 1) - WINDOW, 0), len(pairs) - 1)
        for side in range(2):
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


@inlined
def _book(costs: Costs, f: int, more: int) -> None:
    """Record that f crosses ``more`` parts than before."""
    costs.w[f] *= costs.growth[2 + more]
    costs.room[f] -= more


@jit
def anneal_packed(
    bits: np.ndarray,
    counts: np.ndarray,
    parts: Parts,
    pairs: np.ndarray,
    costs: Costs,
    limit: int,
    stream: Stream,
) -> tuple[int, float]:
    """``bits`` holds each element's ranges, in rows as long as ``costs.w``. ``counts`` is c."""
    table = fill_table(counts, len(costs.w), parts, costs.steps)
    return _packed(bits, table, parts, pairs, costs, limit, stream, np.empty(64, np.int32))


@leaf
def _packed(
    bits: np.ndarray,
    table: Table,
    parts: Parts,
    pairs: np.ndarray,
    costs: Costs,
    limit: int,
    stream: Stream,
    moved: np.ndarray,
) -> tuple[int, float]:
    work, trials, uphill = 0, 0, 0.0
    for i in range(len(pairs)):
        x = pairs[i, 0]
        p, q = parts.labels[x], parts.labels[pairs[i, 1]]
        if p == q or work > limit:
            continue
        least = np.inf
        for attempt in range(2):
            y = _partner(parts, pairs, i, q, attempt == 0, stream)
            cost = packed_cost(bits, x, y, table.slopes, p, q, costs.w)
            work, trials = work + 30 + 5 * bits.shape[1], trials + 1
            if cost < least:
                least, parts.spares[q] = cost, y
            if _accepts(cost, stream):
                shifted, fits = _shift_packed(bits, table, parts, costs, x, y, p, q, moved)
                work += 10 * shifted + 6 * bits.shape[1]
                if fits:
                    _swap(parts, x, y)
                    uphill += max(cost, 0)
                else:
                    _shift_packed(bits, table, parts, costs, x, y, q, p, moved)
                break
    return work, uphill / max(trials, 1)


@inlined
def _shift_packed(
    bits: np.ndarray,
    table: Table,
    parts: Parts,
    costs: Costs,
    x: int,
    y: int,
    p: int,
    q: int,
    moved: np.ndarray,
) -> tuple[int, bool]:
    """Count x in q and y in p. Return how many ranges that touches, and whether all have room."""
    shifted, fits = 0, True
    for word in range(bits.shape[1]):
        of_x = bits[x, word]
        for j in range(list_bits(of_x ^ bits[y, word], 0, moved, 0)):
            f, by = 64 * word + moved[j], 1 - 2 * (np.int64(of_x) >> moved[j] & 1)
            more = shift_table(table, parts, costs.steps, p, f, by)
            _book(costs, f, more + shift_table(table, parts, costs.steps, q, f, -by))
            shifted, fits = shifted + 1, fits & (costs.room[f] >= 0)
    return shifted, fits


@jit
def anneal_sparse(
    ranges_of: Rows,
    hashes: Hashes,
    parts: Parts,
    pairs: np.ndarray,
    costs: Costs,
    limit: int,
    stream: Stream,
) -> tuple[int, float]:
    """``ranges_of`` lists each element's ranges."""
    k = len(costs.w)
    holder, terms = np.full(k, -1, np.int32), np.zeros(k, np.float32)
    return _sparse(ranges_of, hashes, parts, pairs, costs, limit, stream, holder, terms)


@leaf
def _sparse(
    ranges_of: Rows,
    hashes: Hashes,
    parts: Parts,
    pairs: np.ndarray,
    costs: Costs,
    limit: int,
    stream: Stream,
    holder: np.ndarray,
    terms: np.ndarray,
) -> tuple[int, float]:
    starts, indices, _ = ranges_of
    w, steps = costs.w, costs.steps
    work, trials, uphill = 0, 0, 0.0
    for i in range(len(pairs)):
        soon, later = min(i + AHEAD, len(pairs) - 1), min(i + 2 * AHEAD, len(pairs) - 1)
        prefetch(starts, pairs[later, 0])
        prefetch(indices, starts[pairs[soon, 0]])
        x = pairs[i, 0]
        p, q = parts.labels[x], parts.labels[pairs[i, 1]]
        of_x = indices[starts[x] : starts[x + 1]]
        if p == q or work > limit or len(of_x) > hashes.room[q]:
            continue
        there = 0.0  # the cost of x's move alone, which both trials share
        for f in of_x:
            holder[f], terms[f] = x, w[f] * _move_cost(hashes, parts, steps, f, p, q)
            there += terms[f]
        work += 40 + 8 * len(of_x)
        if there > HOPELESS:
            continue
        least = np.inf
        for attempt in range(2):
            y = _partner(parts, pairs, i, q, attempt == 0, stream)
            of_y = indices[starts[y] : starts[y + 1]]
            cost = there
            for f in of_y:  # a range that holds both keeps its counts
                back = w[f] * _move_cost(hashes, parts, steps, f, q, p)
                cost += -terms[f] if holder[f] == x else back
            work, trials = work + 60 + 8 * len(of_y), trials + 1
            if cost < least:
                least, parts.spares[q] = cost, y
            if len(of_y) <= hashes.room[p] and _accepts(cost, stream):
                work += 10 * (len(of_x) + len(of_y))
                if _shift_sparse(hashes, parts, costs, of_x, of_y, p, q):
                    _swap(parts, x, y)
                    uphill += max(cost, 0)
                else:
                    _shift_sparse(hashes, parts, costs, of_x, of_y, q, p)
                break
    return work, uphill / max(trials, 1)


@inlined
def _shift_sparse(
    hashes: Hashes, parts: Parts, costs: Costs, of_x: np.ndarray, of_y: np.ndarray, p: int, q: int
) -> bool:
    """Count x's ranges in q and y's in p. Return whether all have room."""
    for moved, by in ((of_x, -1), (of_y, 1)):
        for f in moved:
            more = shift_hash(hashes, parts, p, f, by)
            _book(costs, f, more + shift_hash(hashes, parts, q, f, -by))
    fits = True
    for moved in (of_x, of_y):
        for f in moved:
            fits &= costs.room[f] >= 0
    return fits


@inlined
def _move_cost(hashes: Hashes, parts: Parts, steps: np.ndarray, f: int, p: int, q: int) -> float:
    """The change in f's unweighted cost when one of its elements moves from part p to part q."""
    leaves, joins = hashes.entries[slot(hashes, p, f), 1], hashes.entries[slot(hashes, q, f), 1]
    lost, gained = np.uint64(parts.first[p] + leaves), np.uint64(parts.first[q] + joins)
    return steps[lost, 0] + steps[gained, 1]
