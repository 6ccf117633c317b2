"""Annealed moves on a closed tour, whose length is the weight of the ranges that cross its steps.

A range crosses a closed tour an even number of times, so a move changes its crossings by 2 or not
at all. The move is 2-opt, which makes two given elements a and b adjacent:

    a a2 ... b b2    becomes    a b ... a2 b2
"""

from typing import NamedTuple

import numpy as np

from ..kernels.jit import inlined, leaf
from ..kernels.random import Stream, below, uniform
from ..kernels.rows import Rows, is_packed, list_bits
from .tour import Tour, beside, reconnect

Four = tuple[int, int, int, int]


class Costs(NamedTuple):
    crossings: np.ndarray  # for each range; kept up to date, as is w
    w: np.ndarray  # for each range, what two more crossings would cost, in temperatures
    growth: float  # the factor by which they would raise its w


class Scratch(NamedTuple):
    rising: np.ndarray  # the ranges to which a move adds two crossings
    falling: np.ndarray  # and those from which it takes two
    words: np.ndarray  # a packed row
    busy: np.ndarray  # the positions of its words that are not zero
    balance: np.ndarray  # a zero for each sparse range


def new_scratch(ranges_of: Rows, m: int) -> Scratch:
    rising, falling = np.empty((2, m + 1), np.uint32)
    width = ranges_of.bits.shape[1]
    words, busy = np.empty(width, np.uint64), np.empty(width, np.uint32)
    return Scratch(rising, falling, words, busy, np.zeros(m, np.int8))


@leaf
def anneal(
    ranges_of: Rows, tour: Tour, pairs: np.ndarray, costs: Costs, scratch: Scratch, stream: Stream
) -> int:
    """Try one move for each pair (a, b), and return how many the Metropolis rule accepted."""
    (crossings, w, growth), made = costs, 0
    for i in range(len(pairs)):
        a, b, way = pairs[i, 0], pairs[i, 1], below(stream, 2)
        a2, b2 = beside(tour, a, way), beside(tour, b, way)
        if b in (a, a2) or b2 == a:
            continue
        fell, saved = _between(ranges_of, (a, b, a2, b2), w, np.inf, scratch, scratch.falling)
        budget = saved / growth - np.log(1 - uniform(stream))
        rose, cost = _between(ranges_of, (a, a2, b, b2), w, budget, scratch, scratch.rising)
        if cost > budget:
            continue
        for f in scratch.falling[:fell]:
            crossings[f], w[f] = crossings[f] - 2, w[f] / growth
        for f in scratch.rising[:rose]:
            crossings[f], w[f] = crossings[f] + 2, w[f] * growth
        reconnect(tour, a, a2, b, b2)
        made += 1
    return made


@inlined
def _between(
    ranges_of: Rows, four: Four, w: np.ndarray, limit: float, scratch: Scratch, out: np.ndarray
) -> tuple[int, float]:
    """List the ranges that have the first two elements on one side and the last two on the other.

    Return their number and their weight. It may stop early once the weight is over ``limit``.
    """
    if is_packed(ranges_of):
        return _between_packed(ranges_of.bits, four, w, limit, scratch, out)
    starts, indices, _ = ranges_of
    balance, count = scratch.balance, 0
    for k, x in enumerate(four):
        for f in indices[starts[x] : starts[x + 1]]:
            balance[np.uint32(f)] += 1 if k < 2 else -1
    for x in four:
        for f in indices[starts[x] : starts[x + 1]]:
            out[np.uint64(count)] = f
            count += abs(balance[np.uint32(f)]) == 2
            balance[np.uint32(f)] = 0
    weight = 0.0
    for f in out[:count]:
        weight += w[f]
    return count, weight


@inlined
def _between_packed(
    bits: np.ndarray, four: Four, w: np.ndarray, limit: float, scratch: Scratch, out: np.ndarray
) -> tuple[int, float]:
    """Three plain loops are much faster than one with a branch that the CPU cannot foresee."""
    u, u2, v, v2 = bits[four[0]], bits[four[1]], bits[four[2]], bits[four[3]]
    words, busy = scratch.words, scratch.busy
    for k in range(len(words)):
        words[k] = (u[k] ^ v[k]) & (u[k] ^ v2[k]) & (u2[k] ^ v[k])
    found = 0
    for k in range(len(words)):
        busy[np.uint64(found)] = k
        found += words[k] != 0
    count, weight = 0, 0.0
    for k in busy[:found]:
        before, count = count, list_bits(words[k], 64 * k, out, count)
        for j in range(before, count):
            weight += w[out[np.uint64(j)]]
        if weight > limit:
            break
    return count, weight
