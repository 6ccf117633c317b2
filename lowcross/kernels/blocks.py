"""A block of 64 floats as one value, which LLVM keeps in whatever vector registers the CPU has.

This file is plumbing; the line above each operation is its meaning. A block matches a word of
packed bits, and these operations make the dense kernels several times faster than plain loops do.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from .jit import intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), 64)
_MASK = ir.VectorType(ir.IntType(1), 64)
_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)


class _BlockType(types.Type):
    pass


_BLOCK = _BlockType("Block")
register_model(_BlockType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


def _lanes(builder: Any, vector: Any, lanes: Any) -> Any:
    picks = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, picks)


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return _lanes(builder, first, [0] * 64)


@intrinsic(lambda array, b: array[64 * b : 64 * b + 64].copy())
def load(_: Any, array: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _BLOCK(array, types.int64), generate


@intrinsic(lambda array, b, block: np.copyto(array[64 * b : 64 * b + 64], block))
def store(_: Any, array: Any, b: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.int64, _BLOCK), generate


@intrinsic(lambda block, word, weight: np.where(word & _BITS, block + weight, block))
def add_where(_: Any, block: Any, word: Any, weight: Any) -> Any:
    """The block with ``weight`` added at each position where ``word`` has a one."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        added = builder.fadd(args[0], _repeat(builder, args[2]))
        return builder.select(builder.bitcast(args[1], _MASK), added, args[0])

    return _BLOCK(_BLOCK, types.uint64, types.float64), generate


@intrinsic(lambda block, limit: _BITS[block <= limit].sum())
def at_most(_: Any, block: Any, limit: Any) -> Any:
    """``block <= limit``, as the bits of a word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.fcmp_ordered("<=", args[0], _repeat(builder, args[1]))
        return builder.bitcast(flags, ir.IntType(64))

    return types.uint64(_BLOCK, types.float64), generate


@intrinsic(lambda block: block.min())
def least(_: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rest = args[0]
        for half in (32, 16, 8, 4, 2, 1):
            a, b = _lanes(builder, rest, range(half)), _lanes(builder, rest, range(half, 2 * half))
            rest = builder.select(builder.fcmp_ordered("<", a, b), a, b)
        return builder.extract_element(rest, ir.IntType(32)(0))

    return types.float64(_BLOCK), generate


@intrinsic(lambda array, i: None)
def prefetch(_: Any, array: Any, i: Any) -> Any:
    """Nothing, but ``array[i]`` starts on its way into the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, keep close, as data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *flags])

    return types.void(array, types.int64), generate
