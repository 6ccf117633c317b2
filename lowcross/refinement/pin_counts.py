"""Pin counts: c[p, F] is the number of elements of part p in range F. In full, or hashed."""

import math
from typing import NamedTuple

import numpy as np

from ..kernels.jit import inlined, jit, leaf
from ..kernels.rows import ONE, Rows, transpose_bits
from ..kernels.sorting import group
from .swap_cost import LINE

EMPTY = -1
CACHE_LINE = 16  # floats
SCATTER = 40503  # any odd factor is collision-free in a table with a slot for each range
BYTES = np.uint64(0x0101010101010101)


class Parts(NamedTuple):
    """A partition that can be changed in place."""

    labels: np.ndarray  # for each element, its part; negative if it is not among these parts
    order: np.ndarray  # the elements, part by part
    places: np.ndarray  # for each element, where it is in ``order``
    starts: np.ndarray  # where each part begins in ``order``, and n
    sizes: np.ndarray  # of each part, with any elements that are fixed and so not in ``order``
    first: np.ndarray  # ``steps[first[p] + c]``: the cost, in p, of a count c falling and rising
    spares: np.ndarray  # for each part, an element that was lately cheap to give away


class Table(NamedTuple):
    """Every count, for packed ranges."""

    counts: np.ndarray  # [p, F]
    slopes: np.ndarray  # [p, :, F]: the steps at c[p, F]


class Hashes(NamedTuple):
    """A hash table for each part, for sparse ranges. An entry stays when its count falls to 0."""

    starts: np.ndarray  # where each table begins; its length is a power of two
    entries: np.ndarray  # [slot, 0]: the range, or EMPTY; [slot, 1]: the count
    room: np.ndarray  # how many more ranges each table can take


def new_parts(labels: np.ndarray, sizes: np.ndarray, first: np.ndarray) -> Parts:
    (order, starts), places = group(labels, len(sizes)), np.empty(len(labels), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return Parts(labels, order, places, starts, sizes, first, np.zeros(len(sizes), np.int32))


def pack_columns(members: Rows, ranges: np.ndarray, n: int) -> np.ndarray:
    """For each of n elements, which of some ``ranges`` hold it, as whole lines of bits."""
    bits = np.zeros((n, -(-len(ranges) // LINE) * LINE // 64), np.uint64)
    if len(members.bits):
        bits[:, : -(-len(ranges) // 64)] = transpose_bits(members.bits, ranges, n)
    else:
        _pack_lists(members, ranges, bits)
    return bits


@leaf
def _pack_lists(members: Rows, ranges: np.ndarray, bits: np.ndarray) -> None:
    for i, f in enumerate(ranges):
        for x in members.indices[members.starts[f] : members.starts[f + 1]]:
            bits[x, i // 64] |= ONE << np.uint64(i % 64)


@jit
def add_counts(bits: np.ndarray, order: np.ndarray, starts: np.ndarray, counts: np.ndarray) -> None:
    """Add to ``counts[p, F]`` the ones in column F among the rows of part p."""
    words = (counts.shape[1] + 63) // 64
    sums = np.empty((words, 8), np.uint64)  # byte j of [w, b] counts column 64w + 8j + b
    for p in range(len(counts)):
        for begin in range(starts[p], starts[p + 1], 255):
            sums.fill(0)
            for x in order[begin : min(begin + 255, starts[p + 1])]:
                for w in range(words):
                    word = bits[x, w]
                    for b in range(8):
                        sums[w, b] += (word >> np.uint64(b)) & BYTES
            for w in range(words):
                for i in range(min(64, counts.shape[1] - 64 * w)):
                    counts[p, 64 * w + i] += np.uint8(sums[w, i % 8] >> np.uint64(i - i % 8))


def fill_table(counts: np.ndarray, parts: Parts, steps: np.ndarray) -> Table:
    """The table for these counts. No block of its slopes spans two cache lines."""
    shape = len(counts), 2, -(-counts.shape[1] // LINE) * LINE
    space = np.zeros(math.prod(shape) + CACHE_LINE, np.float32)
    skip = -space.ctypes.data // space.itemsize % CACHE_LINE
    table = Table(counts, space[skip : skip + math.prod(shape)].reshape(shape))
    _fill_slopes(table, parts.first, steps)
    return table


@leaf
def _fill_slopes(table: Table, first: np.ndarray, steps: np.ndarray) -> None:
    counts, slopes = table
    for p in range(len(counts)):
        for f in range(counts.shape[1]):
            at = np.uint64(first[p] + counts[p, f])
            slopes[p, 0, f], slopes[p, 1, f] = steps[at, 0], steps[at, 1]


@inlined
def _more_crossed(parts: Parts, p: int, old: int, new: int) -> int:
    size = parts.sizes[p]
    return int((new > 0) & (new < size)) - int((old > 0) & (old < size))


@inlined
def shift_table(table: Table, parts: Parts, steps: np.ndarray, p: int, f: int, by: int) -> int:
    """Add ``by`` to c[p, f], and return the change in the number of parts that f crosses."""
    count = table.counts[p, f] + by
    table.counts[p, f] = count
    table.slopes[p, 0, f] = steps[parts.first[p] + count, 0]
    table.slopes[p, 1, f] = steps[parts.first[p] + count, 1]
    return _more_crossed(parts, p, count - by, count)


@inlined
def slot(hashes: Hashes, p: int, f: int) -> np.uint64:
    """Where c[p, f] is, or the empty slot where it would go."""
    begin = hashes.starts[p]
    mask = hashes.starts[p + 1] - begin - 1
    i = f * SCATTER & mask
    while True:
        held = hashes.entries[np.uint64(begin + i), 0]
        if (held == f) | (held == EMPTY):
            return np.uint64(begin + i)
        i = (i + 1) & mask


@inlined
def shift_hash(hashes: Hashes, parts: Parts, p: int, f: int, by: int) -> int:
    """As ``shift_table``."""
    i = slot(hashes, p, f)
    hashes.room[p] -= hashes.entries[i, 0] == EMPTY
    count = hashes.entries[i, 1] + by
    hashes.entries[i, 0], hashes.entries[i, 1] = f, count
    return _more_crossed(parts, p, count - by, count)


def fill_hashes(ranges_of: Rows, k: int, parts: Parts) -> Hashes:
    """Tables whose total length is linear in the incidences of the k ranges."""
    starts, room = _lengths(ranges_of, k, parts)
    hashes = Hashes(starts, np.zeros((starts[-1], 2), np.int32), room)  # NumPy asks for huge pages
    hashes.entries[:, 0] = EMPTY
    _enter(hashes, ranges_of, parts)
    return hashes


@jit
def _lengths(ranges_of: Rows, k: int, parts: Parts) -> tuple[np.ndarray, np.ndarray]:
    """Where each table starts, and its room. It starts under two thirds full."""
    t = len(parts.first)
    met, last = np.zeros(t, np.int64), np.full(k, -1, np.int32)
    for x in parts.order:
        p = parts.labels[x]
        for f in ranges_of.indices[ranges_of.starts[x] : ranges_of.starts[x + 1]]:
            met[p] += last[f] != p
            last[f] = p
    starts, room, mean = np.zeros(t + 1, np.int64), np.empty(t, np.int64), met.sum() // t
    for p in range(t):
        length = 4
        while length < min(met[p] + mean + met[p] // 2, k):
            length *= 2
        starts[p + 1] = starts[p] + length
        room[p] = 2 * k if length >= k else 3 * length // 4
    return starts, room


@jit
def _enter(hashes: Hashes, ranges_of: Rows, parts: Parts) -> None:
    for x in parts.order:
        for f in ranges_of.indices[ranges_of.starts[x] : ranges_of.starts[x + 1]]:
            shift_hash(hashes, parts, parts.labels[x], f, 1)


@jit
def count_hashed(hashes: Hashes, parts: Parts, m: int) -> np.ndarray:
    """How many of the parts each range crosses."""
    crossings = np.zeros(m, np.int64)
    for p, size in enumerate(parts.sizes):
        for i in range(hashes.starts[p], hashes.starts[p + 1]):
            f, count = hashes.entries[i, 0], hashes.entries[i, 1]
            crossings[max(f, 0)] += (count > 0) & (count < size)
    return crossings
