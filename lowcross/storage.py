"""How ranges are stored: each distinct one once, by its smaller side, as lists or as bits."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from . import memory
from ._support import checks
from ._support.interrupts import threaded
from .kernels.rows import Rows, transpose_bits

PACKED_DENSITY = 1 / 32  # from here on, bits take less room than 32-bit indices
SPARSE_BYTES = 16  # peak memory for each incidence while a sparse system is built
ITEM_BYTES = 64  # and for each element or range
NAMED_BYTES = 56  # for each incidence, if names must first be turned into positions
PACKED_COPIES = 3  # of its bits, while a packed system is built


@dataclass(frozen=True)
class Reduced:
    """The kernels' view of a set system.

    A range and its complement cross the same parts, so only the smaller side is kept. Equal
    ranges are then merged, and the empty one, which crosses nothing, is dropped.
    """

    n: int
    members: Rows  # for each distinct range, its elements
    ranges_of: Rows  # for each element, its distinct ranges
    sizes: np.ndarray  # for each distinct range, the number of its elements
    copies: np.ndarray  # for each distinct range, how many of the given ranges it stands for
    index: np.ndarray  # for each given range, its distinct range, or -1 if it is empty or full
    flipped: np.ndarray  # for each given range, whether the complement is what is stored

    @property
    def m(self) -> int:
        """The number of distinct ranges."""
        return len(self.copies)

    @property
    def packed(self) -> bool:
        return len(self.members.starts) == 0

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value for each given range from one for each distinct range; 0 for the dropped."""
        return np.append(values, 0)[self.index]

    def mask(self, i: int) -> np.ndarray:
        """For each element, whether it is in the i-th range as that was given."""
        f, stored = self.index[i], np.zeros(self.n, bool)
        starts, indices, bits = self.members
        if f >= 0 and self.packed:
            stored = unpack(bits[f : f + 1], self.n)[0]
        elif f >= 0:
            stored[indices[starts[f] : starts[f + 1]]] = True
        return stored ^ self.flipped[i]

    @threaded
    def shuffled(self, order: np.ndarray) -> "Reduced":
        """The same system on some or all elements, renumbered: new element i is ``order[i]``."""
        if self.packed:
            bits = self.ranges_of.bits
            both = packed_rows(transpose_bits(bits, order, self.m)), packed_rows(bits[order])
        else:
            matrix = to_csr(self.ranges_of, self.m)[order]
            both = sparse_rows(matrix.T.tocsr()), sparse_rows(matrix)
        return replace(self, n=len(order), members=both[0], ranges_of=both[1])

    @threaded
    def only(self, kept: np.ndarray) -> "Reduced":
        """A sparse system with only the marked distinct ranges, for the kernels' use."""
        matrix = to_csr(self.members, self.n)[kept]
        members, ranges_of = sparse_rows(matrix), sparse_rows(matrix.T.tocsr())
        sizes, copies = self.sizes[kept], self.copies[kept]
        return replace(self, members=members, ranges_of=ranges_of, sizes=sizes, copies=copies)

    @threaded
    def twins(self, count: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Group the first ``count`` elements by their ranges: a member of each, and the groups."""
        rng = np.random.default_rng(0)  # equal rows have equal sums of any numbers
        if self.packed:
            rows = self.ranges_of.bits[:count].view(np.uint32)
            factors = rng.integers(2**64, size=rows.shape[1], dtype=np.uint64)
            sums = np.concatenate([rows[some] @ factors for some in blocks(*rows.shape)])
        else:
            sums = to_csr(self.ranges_of, self.m)[:count] @ rng.random(self.m)
        return np.unique(sums, return_index=True, return_inverse=True)[1:]

    @threaded
    def to_sparse(self) -> sparse.csr_array:
        """The ranges as they were given."""
        matrix = sparse.vstack(
            [to_csr(self.members, self.n), sparse.csr_array((1, self.n), dtype=bool)], format="csr"
        )
        return _complement(matrix[self.index], self.flipped)


def sparse_rows(matrix: sparse.csr_array) -> Rows:
    starts, indices = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
    return Rows(starts, indices, np.empty((0, 0), np.uint64))


def packed_rows(bits: np.ndarray) -> Rows:
    return Rows(np.empty(0, np.int64), np.empty(0, np.int32), bits)


def blocks(m: int, n: int) -> Iterator[slice]:
    """Cut the rows of an m x n matrix into slices of about a million entries."""
    step = max(1, 2**20 // max(n, 1))
    return (slice(i, min(i + step, m)) for i in range(0, m, step))


def require_packed(m: int, n: int) -> None:
    needed = PACKED_COPIES * m * (n + 63) // 8 + ITEM_BYTES * (m + n)
    memory.require(needed, f"a system of {n:,} elements and {m:,} ranges")


def require_sparse(m: int, n: int, incidences: int, each: int = SPARSE_BYTES) -> None:
    what = f"a system of {n:,} elements, {m:,} ranges and about {incidences:,} incidences"
    memory.require(each * incidences + ITEM_BYTES * (m + n), what)
    if max(m, n) >= 2**31:
        raise ValueError(f"{what} is too large: elements and ranges must number under 2^31 each")


def pack(dense_blocks: Iterable[np.ndarray], m: int, n: int) -> np.ndarray:
    """Pack an m x n boolean matrix that arrives a few rows at a time."""
    require_packed(m, n)
    bits = np.zeros((m, (n + 63) // 64), np.uint64)
    row = 0
    for block in dense_blocks:
        packed = np.packbits(block, axis=1, bitorder="little")
        bits.view(np.uint8)[row : row + len(block), : packed.shape[1]] = packed
        row += len(block)
    return bits


def pack_sparse(matrix: sparse.csr_array) -> np.ndarray:
    m, n = matrix.shape
    return pack((matrix[rows].toarray() for rows in blocks(m, n)), m, n)


def unpack(bits: np.ndarray, n: int) -> np.ndarray:
    return np.unpackbits(bits.view(np.uint8), axis=1, count=n, bitorder="little").view(bool)


def to_csr(rows: Rows, n: int) -> sparse.csr_array:
    """Either form of a matrix with n columns, as a boolean SciPy array."""
    if len(rows.starts):
        ones = np.ones(len(rows.indices), bool)
        starts = rows.starts.astype(np.int32 if len(ones) < 2**31 else np.int64)
        return sparse.csr_array((ones, rows.indices, starts), shape=(len(starts) - 1, n))
    pieces = [sparse.csr_array(unpack(rows.bits[s], n)) for s in blocks(len(rows.bits), n)]
    return sparse.vstack([sparse.csr_array((0, n), dtype=bool), *pieces], format="csr")


def _complement(matrix: sparse.csr_array, which: np.ndarray) -> sparse.csr_array:
    """The matrix with the marked rows complemented."""
    if not which.any():
        return matrix
    rows = np.flatnonzero(which)
    pieces = [
        sparse.csr_array(~matrix[rows[s]].toarray()) for s in blocks(len(rows), matrix.shape[1])
    ]
    stacked = sparse.vstack([matrix[~which], *pieces], format="csr")
    return stacked[np.argsort(np.argsort(which, kind="stable"))]


def _merge(
    rows: np.ndarray, keys: Iterable[bytes], sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first row of each group of equal non-empty rows, the group sizes, each row's group.

    Only ``rows`` can have equals, and ``keys`` holds their contents.
    """
    seen: dict[bytes, int] = {}
    first = np.arange(len(sizes))
    first[rows] = [seen.setdefault(key, i) for i, key in zip(rows.tolist(), keys, strict=True)]
    index = np.full(len(sizes), -1)
    kept, index[sizes > 0], copies = np.unique(
        first[sizes > 0], return_inverse=True, return_counts=True
    )
    return kept, copies, index


@threaded
def reduce(ranges: sparse.csr_array | np.ndarray, n: int, storage: str = "auto") -> Reduced:
    """Reduce ranges that come as a canonical boolean CSR array, or as packed bits to consume."""
    checks.choice("storage", storage, ("auto", "sparse", "packed"))
    m = ranges.shape[0]
    if isinstance(ranges, np.ndarray):
        given = np.bitwise_count(ranges).sum(axis=1, dtype=np.int64)
        holds_first = (ranges[:, 0] & 1).astype(bool)
    else:
        given = np.diff(ranges.indptr).astype(np.int64)
        holds_first = ranges[:, [0]].toarray().ravel()
    flipped = (2 * given > n) | ((2 * given == n) & holds_first)
    sizes = np.minimum(given, n - given)
    if storage == "auto":
        storage = "packed" if sizes.sum() > PACKED_DENSITY * m * n else "sparse"

    if storage == "sparse":
        require_sparse(m, n, int(sizes.sum()))
    elif not isinstance(ranges, np.ndarray):
        ranges = pack_sparse(ranges)
    if isinstance(ranges, np.ndarray):
        everything = pack([np.ones((1, n), bool)], 1, n)
        np.bitwise_xor(ranges, everything, out=ranges, where=flipped[:, None])
    else:
        ranges = _complement(ranges, flipped)

    if storage == "packed":
        kept, copies, index = _merge(np.arange(m), (row.tobytes() for row in ranges), sizes)
        members, ranges_of = packed_rows(ranges[kept]), packed_rows(transpose_bits(ranges, kept, n))
    else:
        matrix = to_csr(packed_rows(ranges), n) if isinstance(ranges, np.ndarray) else ranges
        # Equal rows have equal sums of any numbers, which rules out most rows at once.
        sums = matrix @ np.random.default_rng(0).random(n)
        _, group, counts = np.unique(sums, return_inverse=True, return_counts=True)
        alike, cuts = np.flatnonzero(counts[group] > 1), matrix.indptr
        contents = (matrix.indices[cuts[r] : cuts[r + 1]].tobytes() for r in alike.tolist())
        kept, copies, index = _merge(alike, contents, sizes)
        matrix = matrix[kept]
        members, ranges_of = sparse_rows(matrix), sparse_rows(matrix.T.tocsr())
    return Reduced(n, members, ranges_of, sizes[kept], copies, index, flipped)
