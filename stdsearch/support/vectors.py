"""WIDTH bytes as one value for kernels. They are signed, unless an operation's name says otherwise.

Numba widens bytes before it computes with them. With the width in the type, LLVM emits one AVX-512, two
AVX2 or four NEON instructions an operation, and plain ones elsewhere. No bounds are checked.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from stdsearch.support.arrays import Bytes

intrinsic: Any = extending.intrinsic  # It drops the first parameter, which type checkers cannot follow.

WIDTH = 64
_VECTOR = ir.VectorType(ir.IntType(8), WIDTH)
_SATURATING = f"llvm.uadd.sat.v{WIDTH}i8"


def aligned(*shape: int) -> Bytes:
    """Empty vectors, (*shape, WIDTH). One that straddles two cache lines is slower to use."""
    size = math.prod(shape) * WIDTH
    room = np.empty(size + WIDTH, np.uint8)
    first = -room.ctypes.data % WIDTH
    return room[first : first + size].reshape(*shape, WIDTH)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="ByteVector")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, first: Any) -> Any:
    """From a contiguous array of bytes, counted as if it were flat."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return _vector(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, first: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.void(array, types.intp, value), emit


@intrinsic
def filled(_: Any, byte: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        one = builder.insert_element(ir.Constant(_VECTOR, None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))

    return _vector(types.int8), emit


@intrinsic
def add(_: Any, left: Any, right: Any) -> Any:
    return _vector(left, right), lambda _, builder, __, values: builder.add(*values)


@intrinsic
def xor(_: Any, left: Any, right: Any) -> Any:
    return _vector(left, right), lambda _, builder, __, values: builder.xor(*values)


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *values), *values)

    return _vector(left, right), emit


@intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *values[:2]), *values[2:])

    return _vector(left, right, then, otherwise), emit


@intrinsic
def unsigned_sum(_: Any, left: Any, right: Any) -> Any:
    """It stops at 255."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, _SATURATING), values)

    return _vector(left, right), emit


@intrinsic
def unsigned_smaller(_: Any, left: Any, right: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(builder.icmp_unsigned("<", *values), *values)

    return _vector(left, right), emit
