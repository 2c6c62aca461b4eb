"""Short vectors as values in numba code, for the loops that the compiler will not vectorise by itself.

`load` gives some consecutive elements of an array as one value, which takes the arithmetic of a number: + - * /, abs,
< and >. A plain number beside it is copied to every lane. Each operation is one of LLVM's
own on vectors, which it fits to whatever processor it finds. No index is checked.

These are instructions and not callees: they are the one thing that a kernel takes from another file. After changing
what one of them does, delete `__pycache__`.
"""

import operator
from collections.abc import Callable
from functools import partial
from itertools import product
from math import isqrt, prod
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

Vector = Any
# The bytes in one of this processor's vectors. A lane's arithmetic does not depend on how many are beside it.
VECTOR_BYTES = 64 if binding.get_host_cpu_features().get("avx512f") else 32
FUSED = ("contract",)
intrinsic: Callable[..., Callable[..., Any]] = extending.intrinsic
# For functions that only a kernel calls. They need no wrapper for Python, which is much of the cost of compiling.
_CALLEE: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
callee = njit(fastmath={"contract"}, **_CALLEE)
inlined = njit(fastmath={"contract"}, forceinline=True, **_CALLEE)


def aligned(*shape: int, dtype: type = np.float32) -> np.ndarray:
    """Zeros that begin on a line of the cache. A vector that straddles two lines is read at half speed."""
    size = np.dtype(dtype).itemsize
    spare: np.ndarray = np.zeros(prod(shape) + 64 // size, dtype)
    return spare[-spare.ctypes.data % 64 // size :][: prod(shape)].reshape(shape)


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


def _common(*kinds: Any) -> Lanes | None:
    """The vector in which these operands meet, if one of them is a vector."""
    found = {kind for kind in kinds if isinstance(kind, Lanes)}
    return found.pop() if len(found) == 1 and all(isinstance(kind, Lanes | types.Number) for kind in kinds) else None


def as_vector(context: Any, builder: Any, value: Any, kind: Any, lanes: Any) -> Any:
    """The code of an operand: a vector as it is, and a number in every lane."""
    if isinstance(kind, Lanes):
        return value
    empty, index = ir.Constant(context.get_value_type(lanes), ir.Undefined), ir.IntType(32)
    first = builder.insert_element(empty, context.cast(builder, value, kind, lanes.dtype), index(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(index, lanes.count), None))


def _code(emit: Callable[..., Any], lanes: Any) -> Callable[..., Any]:
    """numba's lowering of an operation that `emit` makes from vectors."""
    return lambda context, builder, signature, values: emit(
        builder, *(as_vector(context, builder, *pair, lanes) for pair in zip(values, signature.args, strict=True))
    )


def _define(function: Any, operands: int, emit: Callable[..., Any], test: bool = False) -> None:
    """Give an operator or a function its meaning when an operand is a vector."""

    def result(*kinds: Any) -> Lanes | None:
        lanes = _common(*kinds)
        return Lanes(types.boolean, lanes.count) if lanes and test else lanes

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _code(emit, _common(*signature.args))(context, builder, signature, values)

    type_callable(function)(lambda _: (lambda a, b: result(a, b)) if operands == 2 else (lambda a: result(a)))
    for kinds in product((Lanes, types.Number), repeat=operands):
        if Lanes in kinds:
            lower_builtin(function, *kinds)(lower)


def call(name: str, builder: Any, value: Any) -> Any:
    name = f"llvm.{name}.v{value.type.count}{value.type.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(value.type, [value.type]), name)
    return builder.call(function, [value])


for _name in ("add", "sub", "mul"):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _define(_function, 2, partial(getattr(ir.IRBuilder, f"f{_name}"), flags=FUSED))
_define(operator.truediv, 2, ir.IRBuilder.fdiv)
_define(operator.lt, 2, lambda builder, a, b: builder.fcmp_ordered("<", a, b), test=True)
_define(operator.gt, 2, lambda builder, a, b: builder.fcmp_ordered(">", a, b), test=True)
_define(operator.neg, 1, partial(ir.IRBuilder.fneg, flags=FUSED))
_define(abs, 1, partial(call, "fabs"))


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    return value(value), _code(partial(call, "sqrt"), value)


@intrinsic
def as_double(_: Any, value: Any) -> Any:
    wide = ir.VectorType(ir.DoubleType(), value.count)
    emit = _code(lambda builder, a: a if a.type == wide else builder.fpext(a, wide), value)
    return Lanes(types.float64, value.count)(value), emit


@intrinsic
def where(_: Any, test: Any, a: Any, b: Any) -> Any:
    """In each lane, `a` if the test passed and otherwise `b`."""
    lanes = _common(a, b) or Lanes(types.float64, test.count)
    return lanes(test, a, b), _code(ir.IRBuilder.select, lanes)


@intrinsic
def transposed(_: Any, square: Any) -> Any:
    """Of a square matrix that a vector holds row after row."""
    order = np.arange(square.count).reshape(isqrt(square.count), -1).T.ravel().tolist()
    mask = ir.Constant(ir.VectorType(ir.IntType(32), square.count), order)
    return square(square), _code(lambda builder, a: builder.shuffle_vector(a, a, mask), square)


@intrinsic
def least(_: Any, value: Any) -> Any:
    """The smallest of the lanes, none of which may be NaN."""

    def emit(builder: Any, a: Any) -> Any:
        name = f"llvm.vector.reduce.fmin.v{value.count}{a.type.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type.element, [a.type]), name)
        return builder.call(function, [a], fastmath=("nnan", "nsz"))

    return value.dtype(value), _code(emit, value)


def power_of_two(builder: Any, power: Any) -> Any:
    """The code of `two_to_the`."""
    count = power.type.count
    whole = ir.VectorType(ir.IntType(64), count)
    biased = builder.fadd(power, power.type([2.0**52 + 1023] * count))  # Its last bits are the exponent.
    return builder.bitcast(builder.shl(builder.bitcast(biased, whole), whole([52] * count)), power.type)


@intrinsic
def two_to_the(_: Any, power: Any) -> Any:
    """For whole powers from -1022 to 1023, in double precision."""
    return power(power), _code(power_of_two, power)


@intrinsic
def exponent(_: Any, value: Any) -> Any:
    """The floor of log2 of positive numbers, in double precision."""

    def emit(builder: Any, a: Any) -> Any:
        whole = ir.VectorType(ir.IntType(64), value.count)
        bits = builder.lshr(builder.bitcast(a, whole), whole([52] * value.count))
        biased = builder.bitcast(builder.or_(bits, whole([1075 << 52] * value.count)), a.type)
        return builder.fsub(biased, a.type([2.0**52 + 1023] * value.count))

    return value(value), _code(emit, value)


def _address(context: Any, builder: Any, signature: Any, values: Any, lanes: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), context.get_value_type(lanes).as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, count: Any) -> Any:
    """`count` elements from this flat index of a contiguous array of real numbers. The count must be a constant."""
    if not isinstance(count, types.IntegerLiteral) or array.layout != "C":
        return None
    lanes = Lanes(array.dtype, count.literal_value)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, lanes), align=array.dtype.bitwidth // 8)

    return lanes(array, index, count), code


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`."""
    if not isinstance(value, Lanes) or value.dtype != array.dtype or array.layout != "C":
        return None

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, value), align=array.dtype.bitwidth // 8)

    return types.void(array, index, value), code
