"""A 0/1 matrix as index lists or as packed bits, and the ways to walk over it."""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from .jit import intrinsic, jit, leaf

ONE = np.uint64(1)


class Rows(NamedTuple):
    """The rows of a 0/1 matrix, in one of two forms. The other form's arrays are empty.

    Sparse: row r has its ones at ``indices[starts[r]:starts[r + 1]]``, in ascending order.
    Packed: column c of row r is bit ``c % 64`` of ``bits[r, c // 64]``; spare bits are zero.
    """

    starts: np.ndarray  # int64
    indices: np.ndarray  # int32
    bits: np.ndarray  # uint64


@intrinsic(lambda word: (int(word) & -int(word)).bit_length() - 1)
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest one in a non-zero uint64."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, True))

    return types.int64(types.uint64), generate


@leaf
def is_packed(rows: Rows) -> bool:
    return len(rows.starts) == 0


@leaf
def list_bits(word: np.uint64, offset: int, out: np.ndarray, count: int) -> int:
    """Append ``offset`` + the position of each one in ``word`` to ``out[:count]``."""
    while word:
        out[count] = offset + lowest_bit(word)
        count += 1
        word &= word - ONE
    return count


@leaf
def list_row(rows: Rows, r: int, out: np.ndarray) -> int:
    """Write the columns of row r's ones to ``out``, and return how many there are."""
    count = 0
    if is_packed(rows):
        for w in range(rows.bits.shape[1]):
            count = list_bits(rows.bits[r, w], 64 * w, out, count)
    else:
        for i in range(rows.starts[r], rows.starts[r + 1]):
            out[count] = rows.indices[i]
            count += 1
    return count


@jit
def transpose_bits(bits: np.ndarray, order: np.ndarray, columns: int) -> np.ndarray:
    """The transpose of the packed matrix ``bits[order]``, one 64 x 64 tile at a time."""
    out = np.empty((columns, (len(order) + 63) // 64), np.uint64)
    tile = np.empty(64, np.uint64)
    for a in range(out.shape[1]):
        for b in range(bits.shape[1]):
            for i in range(64):
                tile[i] = bits[order[64 * a + i], b] if 64 * a + i < len(order) else np.uint64(0)
            # Swap the off-diagonal quarters of the tile, then of each quarter, and so on.
            half, mask = 32, np.uint64(0xFFFFFFFF)
            while half:
                for corner in range(0, 64, 2 * half):
                    for i in range(corner, corner + half):
                        moved = ((tile[i] >> np.uint64(half)) ^ tile[i + half]) & mask
                        tile[i] ^= moved << np.uint64(half)
                        tile[i + half] ^= moved
                half //= 2
                mask ^= mask << np.uint64(half)
            for i in range(min(64, columns - 64 * b)):
                out[64 * b + i, a] = tile[i]
    return out


@jit
def unite_rows(groups: Rows, bits: np.ndarray) -> np.ndarray:
    """For each sparse row of ``groups``, the union of the packed rows that it lists."""
    out = np.zeros((len(groups.starts) - 1, bits.shape[1]), np.uint64)
    for g in range(len(out)):
        for r in groups.indices[groups.starts[g] : groups.starts[g + 1]]:
            for w in range(bits.shape[1]):
                out[g, w] |= bits[r, w]
    return out


@leaf
def keep_columns(rows: Rows, keep: np.ndarray) -> None:
    """Drop from a sparse matrix, in place, the ones in columns that ``keep`` does not mark."""
    starts, indices, _ = rows
    begin = count = 0
    for r in range(1, len(starts)):
        for c in indices[begin : starts[r]]:
            indices[np.uint64(count)] = c
            count += keep[np.uint32(c)]
        begin, starts[r] = starts[r], count
