"""Explicit SIMD for Numba: load, compare and store a cache line's worth of pixels at once.

LLVM's own vectorizer finishes every row with a scalar loop and cannot keep a running minimum in
registers across a variable number of rows. It lowers these vectors to whatever the CPU has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

_VECTOR_BITS = 512


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = _VECTOR_BITS // dtype.bitwidth
        super().__init__(name=f"Vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.count))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    vector = _Vector(array_type.dtype)
    fields = context.make_array(array_type)(context, builder, array)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(vector.count - 1))):
            cgutils.do_boundscheck(context, builder, end, fields.nitems)
    pointer = context.get_value_type(vector).as_pointer()
    return builder.bitcast(builder.gep(fields.data, [index]), pointer)


@intrinsic
def lanes(_typing: Any, array: Any) -> Any:
    """How many of the array's pixels a vector holds."""

    def generate(context: Any, _builder: Any, _signature: Any, _arguments: Any) -> Any:
        return context.get_constant(types.intp, _Vector(array.dtype).count)

    return types.intp(array), generate


@intrinsic
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """The vector that starts at an index of a contiguous 1D array."""
    vector = _Vector(array.dtype)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(address, align=1, typ=context.get_value_type(vector))

    return vector(array, types.intp), generate


@intrinsic
def store(_typing: Any, array: Any, _index: Any, vector: Any) -> Any:
    """Write a vector at an index of a contiguous 1D array."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), generate


@intrinsic
def repeat(_typing: Any, value: Any) -> Any:
    """A vector with one value in every lane."""
    vector = _Vector(value)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        blank = context.get_value_type(vector)(ir.Undefined)
        first = builder.insert_element(blank, arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(
            first, blank, ir.VectorType(ir.IntType(32), vector.count)(None)
        )

    return vector(value), generate


@intrinsic
def pick(_typing: Any, best: Any, _candidate: Any, _upper: Any) -> Any:
    """The larger (if `upper`) or smaller of two vectors or scalars. A NaN candidate loses."""
    lane = best.dtype if isinstance(best, _Vector) else best

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        old, new, upper = arguments
        if isinstance(lane, types.Float):
            compare = builder.fcmp_ordered
        else:
            compare = builder.icmp_signed if lane.signed else builder.icmp_unsigned
        larger = builder.select(compare(">", new, old), new, old)
        smaller = builder.select(compare("<", new, old), new, old)
        return builder.select(upper, larger, smaller)

    return best(best, best, types.boolean), generate


def _running_clamp(forward: bool) -> Any:
    @intrinsic
    def running_clamp(_typing: Any, vector: Any, _ceiling: Any, _incoming: Any) -> Any:
        """Lane after lane, `v = min(ceiling, max(vector, v))`, from `incoming`, in log time.

        Lanes are unsigned, `vector` is at most `ceiling`, and `incoming` is the same in each.
        """

        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            values, ceiling, incoming = arguments

            def best(sign: str, a: Any, b: Any) -> Any:
                return builder.select(builder.icmp_unsigned(sign, a, b), a, b)

            for power in range(vector.count.bit_length() - 1):
                sources = [i + (-1 if forward else 1) * 2**power for i in range(vector.count)]
                # A lane with none that far behind it takes itself, which changes nothing.
                own = [s if 0 <= s < vector.count else i for i, s in enumerate(sources)]
                order = ir.VectorType(ir.IntType(32), vector.count)(own)
                behind = builder.shuffle_vector(values, values, order)
                values = best(">", values, best("<", behind, ceiling))
                ceiling = best("<", ceiling, builder.shuffle_vector(ceiling, ceiling, order))
            return best(">", values, best("<", incoming, ceiling))

        return vector(vector, vector, vector), generate

    return running_clamp


clamp_forward, clamp_backward = _running_clamp(True), _running_clamp(False)


@intrinsic
def prefetch(_typing: Any, array: Any, _index: Any) -> Any:
    """Ask for the cache line at an index, which may lie outside the array: nothing is read."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        integer = ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, integer, integer, integer])
        function = cgutils.get_or_insert_function(builder.module, declared, "llvm.prefetch.p0")
        for_reading, second_level, data_cache = integer(0), integer(2), integer(1)
        builder.call(function, [address, for_reading, second_level, data_cache])
        return context.get_dummy_value()

    return types.none(array, types.intp), generate
