"""The cost of one swap over packed ranges, 16 ranges an instruction where the CPU can do that."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..kernels.jit import intrinsic

LINE = 512  # rows of bits are a multiple of this long
_LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), _LANES)
_FLAGS = ir.VectorType(ir.IntType(1), _LANES)
_BLOCK = ir.IntType(_LANES)
_BLOCKS = ir.VectorType(_BLOCK, LINE // _LANES)
_NUMBER = ir.IntType(64)


def plain_cost(
    bits: np.ndarray, x: int, y: int, slopes: np.ndarray, p: int, q: int, w: np.ndarray
) -> float:
    """What it costs for x to go from part p to part q, and for y to come the other way."""
    of_x, of_y = np.unpackbits(bits[[x, y]].view(np.uint8), axis=1, bitorder="little")
    there = slopes[p, 0] + slopes[q, 1]  # a range that holds only x falls in p and rises in q
    back = slopes[p, 1] + slopes[q, 0]
    return (w * there)[of_x > of_y].sum() + (w * back)[of_x < of_y].sum()


@intrinsic(plain_cost)
def packed_cost(_: Any, bits: Any, x: Any, y: Any, slopes: Any, p: Any, q: Any, w: Any) -> Any:
    """``plain_cost``, in vector instructions.

    The arrays are contiguous, and ``slopes`` and ``w`` hold a float32 for every bit of a row.
    Only the blocks of 16 ranges in which the rows differ are read.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits, slopes, w = (
            context.make_array(signature.args[i])(context, builder, args[i]) for i in (0, 3, 6)
        )
        x, y, p, q = (args[i] for i in (1, 2, 4, 5))
        lines, blocks = (builder.udiv(w.nitems, _NUMBER(size)) for size in (LINE, _LANES))
        total = cgutils.alloca_once_value(builder, _FLOATS(None))

        def load(array: Any, kind: Any, row: Any, width: Any, i: Any) -> Any:
            first = builder.bitcast(array.data, kind.as_pointer())
            at = builder.add(builder.mul(row, width), i)
            return builder.load(builder.gep(first, [at]), align=2)

        def slope(part: Any, side: int, i: Any) -> Any:
            row = builder.add(builder.add(part, part), _NUMBER(side))
            return load(slopes, _FLOATS, row, blocks, i)

        def add_block(i: Any) -> None:
            a, b = (builder.bitcast(load(bits, _BLOCK, row, blocks, i), _FLAGS) for row in (x, y))
            there = builder.fadd(slope(p, 0, i), slope(q, 1, i))
            back = builder.fadd(slope(p, 1, i), slope(q, 0, i))
            weights = load(w, _FLOATS, _NUMBER(0), blocks, i)
            old = builder.load(total)
            new = builder.fadd(old, builder.fmul(builder.select(a, there, back), weights))
            builder.store(builder.select(builder.xor(a, b), new, old), total)

        with cgutils.for_range(builder, lines) as line:
            both = (load(bits, _BLOCKS, row, lines, line.index) for row in (x, y))
            unequal = builder.bitcast(builder.icmp_unsigned("!=", *both), ir.IntType(_BLOCKS.count))
            unequal = builder.zext(unequal, _NUMBER)
            left = cgutils.alloca_once_value(builder, unequal)
            with cgutils.for_range(builder, builder.ctpop(unequal)):
                word = builder.load(left)
                builder.store(builder.and_(word, builder.sub(word, _NUMBER(1))), left)
                lowest = builder.cttz(word, cgutils.true_bit)
                add_block(builder.add(builder.mul(line.index, _NUMBER(_BLOCKS.count)), lowest))

        rest = builder.load(total)
        for half in (8, 4, 2, 1):
            picks = ir.VectorType(ir.IntType(32), half)
            low, high = (picks(list(range(first, first + half))) for first in (0, half))
            rest = builder.fadd(*(builder.shuffle_vector(rest, rest, side) for side in (low, high)))
        return builder.extract_element(rest, _NUMBER(0))

    whole = types.int64
    return types.float32(bits, whole, whole, slopes, whole, whole, w), generate
