"""Vectors of 16 float32 scores for numba, as generic LLVM vectors that name no instruction set.

Arrays are flat and C-contiguous; `index` counts whole vectors. Nothing here checks bounds.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES = 16
VECTOR_BYTES = 4 * LANES

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def aligned_vectors(count: int) -> NDArray[np.float32]:
    """Uninitialised room for vectors, each within one cache line."""
    raw = np.empty((count + 1) * LANES, np.float32)
    skip = -raw.ctypes.data % VECTOR_BYTES // raw.itemsize
    return raw[skip : skip + count * LANES]


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=4, typ=_VECTOR)

    return lanes(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=4)

    return types.none(array, types.int64, lanes), generate


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank = ir.Constant(_VECTOR, ir.Undefined)
        first = builder.insert_element(blank, arguments[0], _INT32(0))
        return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INT32, LANES), None))

    return lanes(types.float32), generate


@intrinsic
def add(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments)

    return lanes(lanes, lanes), generate


@intrinsic
def maximum(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return lanes(lanes, lanes), generate


@intrinsic
def greater(_: Any, first: Any, second: Any) -> Any:
    """A bit for each lane in which the first vector exceeds the second."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *arguments), ir.IntType(LANES))
        return builder.zext(bits, _INT64)

    return types.int64(lanes, lanes), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest set bit of a number that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@intrinsic
def take_flags(_: Any, flags: Any, index: Any) -> Any:
    """A bit for each of the 64 bytes from 64 * index on that is set. Clears those bytes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(ir.IntType(8), 64)
        data = context.make_array(flags)(context, builder, arguments[0]).data
        address = builder.gep(builder.bitcast(data, block.as_pointer()), [arguments[1]])
        zeros = ir.Constant(block, None)
        are_set = builder.icmp_unsigned("!=", builder.load(address, align=1, typ=block), zeros)
        builder.store(zeros, address, align=1)
        return builder.bitcast(are_set, _INT64)

    return types.int64(flags, types.int64), generate


@intrinsic
def multiply(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fmul(*arguments)

    return lanes(lanes, lanes), generate


@intrinsic
def add_product(_: Any, base: Any, first: Any, second: Any) -> Any:
    """base + first * second, in one step where the processor can."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(*arguments[1:], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return lanes(lanes, lanes, lanes), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        folded = arguments[0]
        width = LANES
        while width := width // 2:
            halves = [
                ir.Constant(ir.VectorType(_INT32, width), list(range(first, first + width)))
                for first in (0, width)
            ]
            folded = builder.fadd(
                *(builder.shuffle_vector(folded, folded, half) for half in halves)
            )
        return builder.extract_element(folded, _INT32(0))

    return types.float32(lanes), generate


@intrinsic
def choose(_: Any, bits: Any, if_set: Any, if_clear: Any) -> Any:
    """Each lane from one vector or the other, by its bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low_bits = builder.trunc(arguments[0], ir.IntType(LANES))
        return builder.select(
            builder.bitcast(low_bits, ir.VectorType(ir.IntType(1), LANES)), *arguments[1:]
        )

    return lanes(types.int64, lanes, lanes), generate
