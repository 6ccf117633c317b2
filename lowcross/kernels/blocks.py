"""A block of 64 floats as one value, which LLVM keeps in whatever vector registers the CPU has.

A block matches a word of packed bits, and these operations make the dense kernels several times
faster than plain loops do. Block b of an array is ``array[64 * b : 64 * b + 64]``.

This file is plumbing. The lambda above each operation is its meaning in NumPy, and is all that a
user of the operation needs to read. The function below it returns the operation's numba signature,
and a ``generate`` that writes its LLVM instructions.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from .jit import intrinsic

_LANES = 64  # A block has one float, or lane, for each bit of a word.
_FLOAT_BYTES = 8  # A block is aligned only as well as one float is, since NumPy promises no more.
_BIT_OF_LANE = np.uint64(1) << np.arange(_LANES, dtype=np.uint64)

# LLVM's types.
_VECTOR = ir.VectorType(ir.DoubleType(), _LANES)
_WORD = ir.IntType(_LANES)
_WORDS = ir.VectorType(_WORD, _LANES)
_INT32 = ir.IntType(32)

_ZEROS = _WORDS([0] * _LANES)
_SHIFT_TO_SIGN = _WORDS([_LANES - 1 - lane for lane in range(_LANES)])

# The options of llvm.prefetch.
_FOR_READING = _INT32(0)
_KEEP_IN_ALL_CACHES = _INT32(3)
_AS_DATA = _INT32(1)


class _BlockType(types.Type):
    """A block's type in numba."""


@register_model(_BlockType)
class _BlockModel(models.PrimitiveModel):
    """Tells numba to hold a block as one LLVM vector."""

    def __init__(self, manager: Any, block_type: _BlockType) -> None:
        super().__init__(manager, block_type, _VECTOR)


_BLOCK = _BlockType("Block")


def _block_address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """A pointer to block b, for an operation whose first two arguments are an array and b."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    first_block = builder.bitcast(array.data, _VECTOR.as_pointer())
    return builder.gep(first_block, [args[1]])


def _take(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    """``vector[lanes]``."""
    indices = ir.Constant(ir.VectorType(_INT32, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, indices)


def _broadcast(builder: Any, value: Any) -> Any:
    """A vector with ``value`` in every lane."""
    empty = ir.VectorType(value.type, _LANES)(ir.Undefined)
    in_first_lane = builder.insert_element(empty, value, _INT32(0))
    return _take(builder, in_first_lane, [0] * _LANES)


@intrinsic(lambda array, b: array[_LANES * b : _LANES * (b + 1)].copy())
def load(_: Any, array: Any, b: Any) -> Any:
    """Block b of the array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _block_address(context, builder, signature, args)
        return builder.load(address, align=_FLOAT_BYTES)

    return _BLOCK(array, types.int64), generate


@intrinsic(lambda array, b, block: np.copyto(array[_LANES * b : _LANES * (b + 1)], block))
def store(_: Any, array: Any, b: Any, block: Any) -> Any:
    """Overwrite block b of the array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _block_address(context, builder, signature, args)
        builder.store(args[2], address, align=_FLOAT_BYTES)

    return types.void(array, types.int64, _BLOCK), generate


@intrinsic(lambda block, word, weight: np.where(word & _BIT_OF_LANE, block + weight, block))
def add_where(_: Any, block: Any, word: Any, weight: Any) -> Any:
    """The block with ``weight`` added at each position where ``word`` has a one."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        block, word, weight = args
        added = builder.fadd(block, _broadcast(builder, weight))
        # Each lane shifts its own bit into the sign, which is what AVX2 selects by.
        shifted = builder.shl(_broadcast(builder, word), _SHIFT_TO_SIGN)
        is_member = builder.icmp_signed("<", shifted, _ZEROS)
        return builder.select(is_member, added, block)

    return _BLOCK(_BLOCK, types.uint64, types.float64), generate


@intrinsic(lambda block, limit: _BIT_OF_LANE[block <= limit].sum())
def at_most(_: Any, block: Any, limit: Any) -> Any:
    """``block <= limit``, as the bits of a word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        block, limit = args
        mask = builder.fcmp_ordered("<=", block, _broadcast(builder, limit))
        return builder.bitcast(mask, _WORD)

    return types.uint64(_BLOCK, types.float64), generate


@intrinsic(lambda block: block.min())
def least(_: Any, block: Any) -> Any:
    """The block's minimum, found by comparing its two halves until one lane is left."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        minima = args[0]
        for half in (32, 16, 8, 4, 2, 1):
            low = _take(builder, minima, range(half))
            high = _take(builder, minima, range(half, 2 * half))
            minima = builder.select(builder.fcmp_ordered("<", low, high), low, high)
        return builder.extract_element(minima, _INT32(0))

    return types.float64(_BLOCK), generate


@intrinsic(lambda array, i: None)
def prefetch(_: Any, array: Any, i: Any) -> Any:
    """Ask the CPU to begin loading ``array[i]`` into its cache. This changes no result."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        function_type = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        builder.call(function, [address, _FOR_READING, _KEEP_IN_ALL_CACHES, _AS_DATA])

    return types.void(array, types.int64), generate
