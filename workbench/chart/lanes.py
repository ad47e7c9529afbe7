"""Vectors of 64 bytes for numba, as generic LLVM vectors that name no instruction set.

A vector has 16 float32 scores or, for the operations that Viterbi search needs, 32 int16 ones.
Arrays are flat and C-contiguous; `index` counts whole vectors. Nothing here checks bounds.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from workbench.chart.compile import helper

VECTOR_BYTES = 64
LANES = 16  # of float32
SIDE = 4  # of those lanes when they are read as a square, row by row

_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.is_float = element == types.float32
        self.count = 8 * VECTOR_BYTES // element.bitwidth
        super().__init__(name=f"Lanes({element})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.FloatType() if self.is_float else ir.IntType(16), self.count)


lanes = _LanesType(types.float32)
_LANES_OF = {types.float32: lanes, types.int16: _LanesType(types.int16)}


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def aligned_vectors(count: int) -> NDArray[np.float32]:
    """Uninitialised room for vectors, each within one cache line."""
    raw = np.empty((count + 1) * LANES, np.float32)
    skip = -raw.ctypes.data % VECTOR_BYTES // raw.itemsize
    return raw[skip : skip + count * LANES]


@helper
def first_aligned(scores: NDArray[np.float32]) -> int:
    """A kernel's own array may start inside a cache line, and this is where the next begins."""
    return int(-np.int64(scores.ctypes.data) % VECTOR_BYTES // 4)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    pointer = _LANES_OF[array_type.dtype].vector.as_pointer()
    return builder.gep(builder.bitcast(data, pointer), [index])


def _call(builder: Any, name: str, first: Any, second: Any, **flags: Any) -> Any:
    """One of LLVM's own functions of two vectors."""
    element = "f32" if isinstance(first.type.element, ir.FloatType) else "i16"
    form = ir.FunctionType(first.type, [first.type, first.type])
    full_name = f"llvm.{name}.v{first.type.count}{element}"
    function = cgutils.get_or_insert_function(builder.module, form, full_name)
    return builder.call(function, [first, second], **flags)


@intrinsic
def lane_bits(_: Any, array: Any) -> Any:
    """The binary logarithm of the number of an array's scores that a vector has, as a constant."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _INT64(_LANES_OF[array.dtype].count.bit_length() - 1)

    return types.int64(array), generate


@intrinsic
def dead_score(_: Any, array: Any) -> Any:
    """A score so low that adding a log probability leaves it as it is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant(
            array.dtype, -1e30 if array.dtype == types.float32 else -(2**15)
        )

    return array.dtype(array), generate


@intrinsic
def as_score(_: Any, array: Any, number: Any) -> Any:
    """A number in the type of an array's scores."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return arguments[1]

    return array.dtype(array, array.dtype), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    result = _LANES_OF[array.dtype]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(address, align=2, typ=result.vector)

    return result(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=2)

    return types.none(array, types.int64, _LANES_OF[array.dtype]), generate


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""
    element = types.int16 if value == types.int16 else types.float32
    result = _LANES_OF[element]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank = ir.Constant(result.vector, ir.Undefined)
        first = builder.insert_element(blank, arguments[0], _INT32(0))
        return builder.shuffle_vector(first, blank, ir.VectorType(_INT32, result.count)(None))

    return result(element), generate


@intrinsic
def add(_: Any, first: Any, second: Any) -> Any:
    """Whole numbers stop at the end of their range."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return (
            builder.fadd(*arguments) if first.is_float else _call(builder, "sadd.sat", *arguments)
        )

    return first(first, first), generate


def _larger(builder: Any, first: Any, second: Any) -> Any:
    """Without AVX-512, LLVM makes a compare, a select and a store into slow masked moves."""
    return _call(builder, "maxnum", first, second, fastmath=("nnan", "nsz"))


@intrinsic
def maximum(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return (
            _larger(builder, *arguments) if first.is_float else _call(builder, "smax", *arguments)
        )

    return first(first, first), generate


@intrinsic
def where_greater(_: Any, first: Any, second: Any, if_so: Any, if_not: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])

    return lanes(lanes, lanes, lanes, lanes), generate


@intrinsic
def greater(_: Any, first: Any, second: Any) -> Any:
    """A bit for each lane in which the first vector exceeds the second."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        compare = builder.fcmp_ordered if first.is_float else builder.icmp_signed
        bits = builder.bitcast(compare(">", *arguments), ir.IntType(first.count))
        return builder.zext(bits, _INT64)

    return types.int64(first, first), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest set bit of a number that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@intrinsic
def highest_bit(_: Any, bits: Any) -> Any:
    """The position of the highest set bit of a number that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(_INT64(63), builder.ctlz(arguments[0], ir.IntType(1)(1)))

    return types.int64(types.int64), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start fetching a vector that is soon to be used."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *arguments), cgutils.voidptr_t)
        form = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
        builder.call(function, [address, _INT32(0), _INT32(2), _INT32(1)])  # data, to level 2

    return types.none(array, types.int64), generate


@intrinsic
def nonzero_bits(_: Any, array: Any, index: Any) -> Any:
    """A bit for each of the 64 whole numbers from 64 * index on that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(ir.IntType(array.dtype.bitwidth), 64)
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.gep(builder.bitcast(data, block.as_pointer()), [arguments[1]])
        numbers = builder.load(address, align=1, typ=block)
        return builder.bitcast(builder.icmp_unsigned("!=", numbers, block(None)), _INT64)

    return types.int64(array, types.int64), generate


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


def _picked(builder: Any, vector: Any, chosen: Iterable[int]) -> Any:
    """Some lanes of a vector, which is taken to have as many zeros after it."""
    numbers = list(chosen)
    order = ir.Constant(ir.VectorType(_INT32, len(numbers)), numbers)
    return builder.shuffle_vector(vector, vector.type(None), order)


def _halved(builder: Any, vector: Any, combine: Callable[[Any, Any], Any], count: int) -> Any:
    """Halves are combined in a fixed order, so every processor rounds alike."""
    while vector.type.count > count:
        width = vector.type.count // 2
        halves = (_picked(builder, vector, range(first, first + width)) for first in (0, width))
        vector = combine(*halves)
    return vector


def _folded(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    return builder.extract_element(_halved(builder, vector, combine, 1), _INT32(0))


@intrinsic
def column_sums(_: Any, square: Any) -> Any:
    """In the first row. The others are 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = _halved(builder, arguments[0], builder.fadd, SIDE)
        return _picked(builder, sums, (min(lane, SIDE) for lane in range(LANES)))

    return lanes(lanes), generate


@intrinsic
def first_row_repeated(_: Any, square: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _picked(builder, arguments[0], (lane % SIDE for lane in range(LANES)))

    return lanes(lanes), generate


@intrinsic
def transposed(_: Any, square: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        order = (SIDE * row + column for column in range(SIDE) for row in range(SIDE))
        return _picked(builder, arguments[0], order)

    return lanes(lanes), generate


@intrinsic
def transpose(_: Any, array: Any, first: Any) -> Any:
    """Transpose the LANES vectors from `first` on, by four perfect shuffles (Stone 1971)."""
    half = LANES // 2
    masks = [
        ir.Constant(
            ir.VectorType(_INT32, LANES),
            [start + lane // 2 + LANES * (lane % 2) for lane in range(LANES)],
        )
        for start in (0, half)
    ]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _address(context, builder, array, *arguments)
        addresses = [builder.gep(start, [_INT64(row)]) for row in range(LANES)]
        rows = [
            builder.load(address, align=4, typ=_LANES_OF[array.dtype].vector)
            for address in addresses
        ]
        for _ in range(LANES.bit_length() - 1):
            rows = [
                builder.shuffle_vector(upper, lower, mask)
                for upper, lower in zip(rows[:half], rows[half:], strict=True)
                for mask in masks
            ]
        for row, address in zip(rows, addresses, strict=True):
            builder.store(row, address, align=4)

    return types.none(array, types.int64), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _folded(builder, arguments[0], builder.fadd)

    return types.float32(lanes), generate


@intrinsic
def greatest(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _folded(builder, arguments[0], partial(_larger, builder))

    return types.float32(lanes), generate


@intrinsic
def choose(_: Any, bits: Any, if_set: Any, if_clear: Any) -> Any:
    """Each lane from one vector or the other, by its bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low_bits = builder.trunc(arguments[0], ir.IntType(if_set.count))
        flags = builder.bitcast(low_bits, ir.VectorType(ir.IntType(1), if_set.count))
        return builder.select(flags, *arguments[1:])

    return if_set(types.int64, if_set, if_set), generate
