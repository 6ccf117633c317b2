"""c[p, F], the number of elements of part p in range F: in full, or hashed where most are 0."""

from typing import NamedTuple

import numpy as np

from ..kernels.jit import inlined, jit
from ..kernels.rows import ONE, Rows, is_packed, transpose_bits

EMPTY = -1
BYTES = np.uint64(0x0101010101010101)


class Parts(NamedTuple):
    """A partition that can be changed in place."""

    labels: np.ndarray  # for each element, its part
    order: np.ndarray  # the elements, part by part
    places: np.ndarray  # for each element, where it is in ``order``
    starts: np.ndarray  # where each part begins in ``order``, and n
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


@jit
def pack_columns(members: Rows, ranges: np.ndarray, n: int, words: int) -> np.ndarray:
    """For each of n elements, which of some ``ranges`` hold it, as so many words of bits."""
    bits = np.zeros((n, words), np.uint64)
    if is_packed(members):
        short = transpose_bits(members.bits, ranges, n)
        for x in range(n):
            for w in range(short.shape[1]):
                bits[x, w] = short[x, w]
        return bits
    for i, f in enumerate(ranges):
        for x in members.indices[members.starts[f] : members.starts[f + 1]]:
            bits[x, i // 64] |= ONE << np.uint64(i % 64)
    return bits


@jit
def fill_table(bits: np.ndarray, used: int, parts: Parts, steps: np.ndarray) -> Table:
    """The table for the first ``used`` columns of ``bits``, and on to the end of their word."""
    t, k, words = len(parts.first), 64 * bits.shape[1], (used + 63) // 64
    counts, space = np.zeros((t, k), np.int32), np.empty(2 * t * k + 16, np.float32)
    skip = -np.int64(space.ctypes.data // 4) % 16  # so that no block spans two cache lines
    slopes = space[skip : skip + 2 * t * k].reshape(t, 2, k)
    sums = np.empty((words, 8), np.uint64)  # byte j of [w, b] counts column 64w + 8j + b
    for p in range(t):
        for begin in range(parts.starts[p], parts.starts[p + 1], 255):
            sums.fill(0)
            for x in parts.order[begin : min(begin + 255, parts.starts[p + 1])]:
                for w in range(words):
                    word = bits[x, w]
                    for b in range(8):
                        sums[w, b] += (word >> np.uint64(b)) & BYTES
            for w in range(words):
                for i in range(64):
                    counts[p, 64 * w + i] += np.uint8(sums[w, i % 8] >> np.uint64(i - i % 8))
        for f in range(64 * words):
            at = np.uint64(parts.first[p] + counts[p, f])
            slopes[p, 0, f], slopes[p, 1, f] = steps[at, 0], steps[at, 1]
    return Table(counts, slopes)


@inlined
def _more_crossed(parts: Parts, p: int, old: int, new: int) -> int:
    size = parts.starts[p + 1] - parts.starts[p]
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
    i = f * 40503 & mask  # any odd factor is collision-free in a table with a slot for each range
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


@jit
def fill_hashes(ranges_of: Rows, k: int, parts: Parts) -> Hashes:
    """Tables whose total length is linear in the incidences of the k ranges."""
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
        while length < min(3 * (met[p] + mean), k):
            length *= 2
        starts[p + 1] = starts[p] + length
        room[p] = 2 * k if length >= k else 3 * length // 4
    hashes = Hashes(starts, np.zeros((starts[t], 2), np.int32), room)
    for i in range(starts[t]):
        hashes.entries[i, 0] = EMPTY
    for x in parts.order:
        for f in ranges_of.indices[ranges_of.starts[x] : ranges_of.starts[x + 1]]:
            shift_hash(hashes, parts, parts.labels[x], f, 1)
    return hashes
