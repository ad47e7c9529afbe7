"""Two things that numba has no words for: asking for memory early, and adding whole vectors."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from workbench.chart.lanes import LANES


@intrinsic  # type: ignore[untyped-decorator]
def prefetch_element(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(32)
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        form = ir.FunctionType(ir.VoidType(), [address.type, whole, whole, whole])
        function = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
        builder.call(function, [address, whole(0), whole(3), whole(1)])  # to read, at level 1

    return types.none(array, types.uint64), generate


@intrinsic  # type: ignore[untyped-decorator]
def add_vectors(_: Any, sums: Any, values: Any, first: Any, count: Any) -> Any:
    """Add `count` floats, from `first` on. Both arrays must reach to the end of the last vector."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), LANES)
        target = context.make_array(sums)(context, builder, arguments[0]).data
        source = context.make_array(values)(context, builder, arguments[1]).data
        source = builder.gep(source, [arguments[2]])
        stop = arguments[3]
        with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(LANES)) as (index, _):
            addresses = [
                builder.bitcast(builder.gep(data, [index]), vector.as_pointer())
                for data in (target, source)
            ]
            loaded = [builder.load(address, align=4, typ=vector) for address in addresses]
            builder.store(builder.fadd(*loaded), addresses[0], align=4)

    return types.none(sums, values, types.uint64, types.int64), generate
