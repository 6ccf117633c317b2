"""Pairs of elements that lie in different parts and would do well in the same one."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .jit import inlined, jit
from .random import Stream, below, new_stream, uniform
from .rows import Rows

NEIGHBOURS = 16
TREES = 4
LEAF = 64


@intrinsic
def _ones(_: Any, word: Any) -> Any:
    """The number of ones in a uint64."""
    return types.int64(types.uint64), lambda context, builder, kinds, args: builder.ctpop(args[0])


@inlined
def _distance(bits: np.ndarray, x: int, y: int) -> int:
    total = 0
    for w in range(bits.shape[1]):
        total += _ones(bits[x, w] ^ bits[y, w])
    return total


@inlined
def _offer(near: np.ndarray, distances: np.ndarray, x: int, y: int, distance: int) -> None:
    """Put y in x's list, which is sorted by distance, if it is near enough and new."""
    i = NEIGHBOURS - 1
    if distance == 0 or distance >= distances[x, i]:
        return
    known = False
    for j in range(NEIGHBOURS):
        known |= (near[x, j] == y) & (distances[x, j] == distance)
    if not known:
        while i and distances[x, i - 1] > distance:
            near[x, i], distances[x, i] = near[x, i - 1], distances[x, i - 1]
            i -= 1
        near[x, i], distances[x, i] = y, distance


@jit
def _search_tree(bits: np.ndarray, near: np.ndarray, distances: np.ndarray, stream: Stream) -> None:
    """A node sends each row to the nearer of two random ones, and a leaf compares all its rows."""
    order = np.arange(len(bits))
    nodes = [(0, len(bits))]
    while nodes:
        begin, end = nodes.pop()
        rows = order[begin:end]
        if len(rows) <= LEAF:
            for i, x in enumerate(rows):
                for y in rows[:i]:
                    distance = _distance(bits, x, y)
                    _offer(near, distances, x, y, distance)
                    _offer(near, distances, y, x, distance)
            continue
        a, b = rows[below(stream, len(rows))], rows[below(stream, len(rows))]
        left = 0
        for i, x in enumerate(rows):
            if _distance(bits, x, a) - _distance(bits, x, b) + uniform(stream) < 0.5:
                rows[left], rows[i] = x, rows[left]
                left += 1
        cut = begin + min(max(left, len(rows) // 8), len(rows) - len(rows) // 8)
        nodes.append((begin, cut))
        nodes.append((cut, end))


def nearest(bits: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row, roughly its nearest in Hamming distance, found by a few random trees.

    Equal rows do not count, since swapping them changes nothing. Random rows fill a short list.
    """
    near = rng.integers(len(bits), size=(len(bits), NEIGHBOURS), dtype=np.int32)
    distances = np.full(near.shape, 64 * bits.shape[1] + 1, np.int32)
    for _ in range(TREES):
        _search_tree(bits, near, distances, new_stream(rng))
    return near


@jit
def near_pairs(near: np.ndarray, labels: np.ndarray, draws: int, stream: Stream) -> np.ndarray:
    """Draw from the pairs of neighbours that lie in different parts, if there are any."""
    split = np.empty((near.size, 2), np.int32)
    count = 0
    for x in range(len(near)):
        for j in range(NEIGHBOURS):
            split[count, 0], split[count, 1] = x, near[x, j]
            count += labels[x] != labels[np.uint32(near[x, j])]
    pairs = np.empty((draws if count else 0, 2), np.int32)
    for i in range(len(pairs)):
        j = below(stream, count)
        pairs[i, 0], pairs[i, 1] = split[j, 0], split[j, 1]
    return pairs


@jit
def range_pairs(
    members: Rows, ranges: np.ndarray, draws: np.ndarray, labels: np.ndarray, stream: Stream
) -> np.ndarray:
    """Draw ``draws[i]`` pairs (x, z) from sparse ``ranges[i]``, and keep those in different parts.

    Of six candidates, x is the one whose part has the fewest of the range's elements.
    """
    pairs, held = np.empty((draws.sum(), 2), np.int32), np.zeros(len(labels), np.int32)
    count = 0
    for i in np.flatnonzero(draws):
        row = members.indices[members.starts[ranges[i]] : members.starts[ranges[i] + 1]]
        for x in row:
            held[labels[x]] += 1
        for _draw in range(draws[i]):
            x, z = row[below(stream, len(row))], row[below(stream, len(row))]
            for _rival in range(5):
                other = row[below(stream, len(row))]
                x = other if held[labels[other]] < held[labels[x]] else x
            pairs[count, 0], pairs[count, 1] = x, z
            count += labels[x] != labels[z]
        for x in row:
            held[labels[x]] = 0
    return pairs[:count]


@jit
def by_parts(pairs: np.ndarray, labels: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """The pairs, sorted by the lower ``rank`` of their two parts and then by the higher."""
    keys = np.empty(len(pairs), np.int32)
    for higher in (True, False):
        places = np.zeros(len(rank) + 1, np.int64)
        for i in range(len(pairs)):
            p, q = rank[labels[pairs[i, 0]]], rank[labels[pairs[i, 1]]]
            keys[i] = max(p, q) if higher else min(p, q)
            places[keys[i] + 1] += 1
        places = np.cumsum(places)
        out = np.empty_like(pairs)
        for i, key in enumerate(keys):
            out[places[key], 0], out[places[key], 1] = pairs[i, 0], pairs[i, 1]
            places[key] += 1
        pairs = out
    return pairs
