"""Grow a part one element at a time: GreedyPotential and MinWeight.

The cost ω(x) of adding x is the weight of the ranges that do not yet cross the part and that
separate x from its first element x0. With D(x) the weight of all ranges that hold x, it starts as

    ω(x) = D(x) + D(x0) - 2 * (the weight of the ranges that hold both x and x0).

So only x0's ranges are visited when a part starts, and after that only a range that begins to
cross. The keys hold ω less the weight of the *open* ranges, those that still hold the whole
part. That term is the same for every x. Between parts, the keys equal D.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.blocks import least, load
from ..kernels.jit import leaf
from ..kernels.rows import Rows, is_packed, list_bits, list_row
from .adding import add_ranges
from .keys import Keys, argmin, first_at_most, set_low

# The state of a range. The lowest bit says whether it holds x0.
FREE, OPEN, CROSSED, SEEN = 0, 1, 2, 4


class Workspace(NamedTuple):
    degree: np.ndarray  # D
    state: np.ndarray  # for each range
    crossed_bits: np.ndarray  # the CROSSED flags again, as bits, for packed systems
    crossed: np.ndarray  # the ranges that cross the part, in the order in which they began to
    batch: np.ndarray  # room for a list of ranges


def workspace(keys: Keys, m: int) -> Workspace:
    state, bits = np.zeros(m, np.int8), np.zeros(-(-m // 64), np.uint64)
    return Workspace(keys.value.copy(), state, bits, np.empty(m, np.int32), np.empty(m, np.int32))


@leaf
def grow(
    members: Rows,
    ranges_of: Rows,
    keys: Keys,
    work: Workspace,
    pi: np.ndarray,
    part: np.ndarray,
    cost: np.ndarray,
    potential: np.ndarray,
    deferred: bool,
    doubling: bool,
    begin: int,
    end: int,
    run: tuple[int, int, float],
) -> tuple[int, int, float]:
    """Choose ``part[begin:end]``, and record the part's cost after each choice.

    GreedyPotential takes the first element that keeps the cost within ``potential``, and the
    cheapest if there is none. MinWeight, which has an empty ``potential``, always takes the
    cheapest. ``run`` carries over from call to call: how many ranges cross, how many of them the
    keys account for (the others are the deferred queue), and the weight of the open ranges.
    """
    count, known, open_weight = run
    if begin == 1:
        open_weight = _start(members, ranges_of, keys, work, pi, part[0])
    for k in range(begin, end):
        y = -1
        while len(potential):
            y = first_at_most(keys, potential[k] - cost[k - 1] - open_weight)
            if y >= 0 or known == count:
                break
            open_weight -= _discount(members, keys, work, pi, work.crossed[known : known + 1])
            known += 1
        if y < 0:
            y = argmin(keys)
        part[k] = y
        keys.value[y] = work.degree[y] = np.inf

        before, count = count, _cross(ranges_of, work, part[k - 1], y, count)
        cost[k] = cost[k - 1]
        for i in range(before, count):
            cost[k] += pi[work.crossed[i]]
        if deferred:
            _sort(work.crossed[before:count], work.batch)
        elif known < count:
            open_weight -= _discount(members, keys, work, pi, work.crossed[known:count])
            known = count
    if end == len(part):
        _discount(members, keys, work, pi, work.crossed[known:count])
        _finish(members, ranges_of, keys, work, pi, part[0], count, doubling)
    return count, known, open_weight


@leaf
def _start(
    members: Rows, ranges_of: Rows, keys: Keys, work: Workspace, pi: np.ndarray, x0: int
) -> float:
    """Turn the keys from D into ω for the part {x0}. Return the weight of the open ranges."""
    opened = work.batch[: list_row(ranges_of, x0, work.batch)]
    add_ranges(keys, members, opened, pi, -2.0, 0, len(keys.touched))
    keys.value[x0] = work.degree[x0] = np.inf
    weight = 0.0
    for f in opened:
        work.state[f] = OPEN
        weight += pi[f]
    return weight


@leaf
def _cross(ranges_of: Rows, work: Workspace, last: int, y: int, count: int) -> int:
    """Append to ``work.crossed[:count]`` the ranges that begin to cross when y follows ``last``."""
    _, state, crossed_bits, crossed, _ = work
    before = count
    if is_packed(ranges_of):
        for w in range(len(crossed_bits)):
            new = (ranges_of.bits[y, w] ^ ranges_of.bits[last, w]) & ~crossed_bits[w]
            crossed_bits[w] |= new
            count = list_bits(new, 64 * w, crossed, count)
    else:
        starts, indices, _ = ranges_of
        for f in indices[starts[y] : starts[y + 1]]:
            if state[f] == FREE:
                crossed[count] = f
                count += 1
            elif state[f] == OPEN:
                state[f] = SEEN
        for f in indices[starts[last] : starts[last + 1]]:  # every open range is among these
            if state[f] == OPEN:
                crossed[count] = f
                count += 1
            elif state[f] == SEEN:
                state[f] = OPEN
    for i in range(before, count):
        state[crossed[i]] |= CROSSED
    return count


@leaf
def _discount(members: Rows, keys: Keys, work: Workspace, pi: np.ndarray, new: np.ndarray) -> float:
    """Take newly crossing ranges out of ω. Return the weight of those that were open."""
    batch, inside, outside, weight = work.batch, 0, len(new), 0.0
    for f in new:
        if work.state[f] & OPEN:
            batch[inside] = f
            inside += 1
            weight += pi[f]
        else:
            outside -= 1
            batch[outside] = f
    add_ranges(keys, members, batch[:inside], pi, 1.0, 0, len(keys.touched))
    add_ranges(keys, members, batch[inside : len(new)], pi, -1.0, 0, len(keys.touched))
    return weight


@leaf
def _sort(ranges: np.ndarray, spare: np.ndarray) -> None:
    """Merge two ascending runs, so that the queue has one order on both storage forms."""
    cut = a = 0
    while cut < len(ranges) and (cut == 0 or ranges[cut - 1] < ranges[cut]):
        spare[cut] = ranges[cut]
        cut += 1
    b = cut
    while a < cut:
        first = b == len(ranges) or spare[a] < ranges[b]
        ranges[a + b - cut] = spare[a] if first else ranges[b]
        a, b = a + first, b + (not first)


@leaf
def _finish(
    members: Rows,
    ranges_of: Rows,
    keys: Keys,
    work: Workspace,
    pi: np.ndarray,
    x0: int,
    count: int,
    doubling: bool,
) -> None:
    """Turn the keys back into D, as it will be once the crossing ranges have doubled."""
    still_open = 0
    for f in work.batch[: list_row(ranges_of, x0, work.batch)]:
        if work.state[f] == OPEN:
            work.batch[still_open] = f
            still_open += 1
        work.state[f] = FREE
    add_ranges(keys, members, work.batch[:still_open], pi, 2.0, 0, len(keys.touched))
    for f in work.crossed[:count]:
        work.state[f] = FREE
    if is_packed(members):
        work.crossed_bits[:] = 0

    # Now D - key is the weight of an element's crossing ranges: just what doubling adds to D.
    value, degree = keys.value, work.degree
    for b in range(len(keys.touched)):
        if keys.touched[b]:
            keys.touched[b] = False
            for j in range(64):
                x = np.uint64(64 * b + j)
                gain = degree[x] - value[x] if doubling and degree[x] < np.inf else 0.0
                value[x] = degree[x] = degree[x] + gain
            set_low(keys, b, least(load(value, b)))
