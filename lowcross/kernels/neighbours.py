"""Elements are near if few ranges separate them: if their rows of bits differ little."""

from typing import Any

import numpy as np
from numba import types

from .jit import inlined, intrinsic, jit
from .random import Stream, below, new_stream, uniform
from .rows import Rows, transpose_bits
from .sorting import group

NEIGHBOURS = 16
TREES = 4
LEAF = 64
PROBES = 8  # rows among which a far one is looked for
SIGNATURE = 2048  # the most ranges by which distances are measured


@intrinsic(lambda word: int(word).bit_count())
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


@inlined
def _farthest(bits: np.ndarray, rows: np.ndarray, x: int, stream: Stream) -> int:
    """The farthest from x among a few of the rows."""
    best, most = x, -1
    for _ in range(min(len(rows), PROBES)):
        y = rows[below(stream, len(rows))]
        if _distance(bits, x, y) > most:
            best, most = y, _distance(bits, x, y)
    return best


@jit
def halve_rows(bits: np.ndarray, order: np.ndarray, least: int, most: int, stream: Stream) -> None:
    """Sort ``order`` into a tree whose nodes are compact, as a k-d tree does with coordinates.

    A node is halved along the line between two rows that lie far apart. While it is longer than
    ``most``, the cut is at a multiple of that; halving ends at ``least`` rows.
    """
    nodes = [(0, len(order))]
    while nodes:
        begin, end = nodes.pop()
        rows = order[begin:end]
        if len(rows) <= least:
            continue
        a = _farthest(bits, rows, rows[below(stream, len(rows))], stream)
        b = _farthest(bits, rows, a, stream)
        along = np.empty(len(rows), np.int32)
        for i, x in enumerate(rows):
            along[i] = _distance(bits, x, a) - _distance(bits, x, b)
        along -= along.min()
        rows[:] = rows[group(along, along.max() + 1)[0]]
        unit = most
        while unit >= len(rows):
            unit //= 2
        cut = begin + max(1, (len(rows) + unit) // (2 * unit)) * unit
        nodes.append((begin, cut))
        nodes.append((cut, end))


@jit
def outside_pattern(
    bits: np.ndarray, rows: np.ndarray, labels: np.ndarray, patterns: np.ndarray, masks: np.ndarray
) -> np.ndarray:
    """For each of the rows, whether it differs from its label's pattern within that one's mask."""
    out = np.empty(len(rows), np.bool_)
    for i, x in enumerate(rows):
        p, differs = labels[i], np.uint64(0)
        for w in range(bits.shape[1]):
            differs |= (bits[x, w] ^ patterns[p, w]) & masks[p, w]
        out[i] = differs != 0
    return out


def signatures(members: Rows, ranges_of: Rows, rng: np.random.Generator) -> np.ndarray:
    """For each element of a packed system, a row of bits by which to measure distances."""
    m, n = len(members.bits), len(ranges_of.bits)
    if m <= SIGNATURE:
        return ranges_of.bits
    return transpose_bits(members.bits, rng.permutation(m)[:SIGNATURE], n)
