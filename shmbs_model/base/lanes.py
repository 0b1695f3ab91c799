"""A number for kernels that holds LANES floats, and is added or multiplied in one instruction.

A recursion over days waits on its own last result, so the compiler cannot vectorise it. But the same
recursion for several candidates can run side by side, in about the time of one.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _Lanes()
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


_operation: Callable[[Callable[..., Any]], Any] = intrinsic  # its callers leave out the first argument


def padded(count: int) -> int:
    """The least multiple of LANES that holds `count`."""
    return -(-count // LANES) * LANES


def aligned(*shape: int) -> Any:
    """Zeros whose lanes do not straddle the processor's cache lines."""
    spare = np.zeros(math.prod(shape) + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    value, vector = context.cast(builder, value, kind, types.float64), ir.Constant(_VECTOR, ir.Undefined)
    for lane in range(LANES):
        vector = builder.insert_element(vector, value, ir.Constant(ir.IntType(32), lane))
    return vector


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    array = context.make_array(kind)(context, builder, arguments[0])
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), index_kinds, strict=True)
    index = [context.cast(builder, value, index_kind, types.intp) for value, index_kind in given]
    index += [context.get_constant(types.intp, 0)] * (kind.ndim - len(index))
    return builder.bitcast(
        cgutils.get_item_pointer(context, builder, kind, array, index), _VECTOR.as_pointer()
    )


def _is_table(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@_operation
def load(typing: Any, array: Any, index: Any) -> Any:
    """LANES neighbours along the last axis, from the tuple `index`, whose missing places are 0."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, index), build) if _is_table(array) else None


@_operation
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`. A plain number fills every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _as_vector(context, builder, arguments[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, arguments), align=8)

    return (types.void(array, index, value), build) if _is_table(array) else None


@_operation
def every(typing: Any, value: Any) -> Any:
    """One number in every lane."""
    return _LANES(value), lambda context, builder, _, given: _as_vector(context, builder, given[0], value)


@_operation
def log(typing: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.log.v{LANES}f64"), arguments
        )

    return _LANES(_LANES), build


def _define(function: Any, instruction: str) -> None:
    type_callable(function)(lambda _: lambda left, right: _LANES if _LANES in (left, right) else None)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = (
            _as_vector(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True)
        )
        return getattr(builder, instruction)(*vectors)

    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(build)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
