"""Vectors of complex numbers as values in numba code, each held as a vector of real parts and one of imaginary parts.

`complex` makes one from two vectors of `lanes`, and `real` and `imag` give those back. It takes + - * with its own
kind, real vectors and plain numbers. As in `lanes`, these are instructions and not callees, and cost no compiling.
"""

import math
import operator
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, make_attribute_wrapper, models, register_model, type_callable

from faultbook.kernels.lanes import FUSED, Lanes, as_vector, call, intrinsic, power_of_two

LANES = 8  # Of the vectors that `get` and `put` take.
_LEAST_EXPONENT = -80.0  # Products of numbers much smaller than its exponential would be subnormal, and slow.
# Each is the sum of a short number, whose whole multiples are exact, and the rest.
_LN2, _PI = (0.6931471803691238, 1.9082149292705877e-10), (3.1415926534682512, 1.2154201013012384e-10)


class _Complex(types.Type):
    def __init__(self, part: Lanes) -> None:
        self.part = part
        super().__init__(f"Complex({part})")


@register_model(_Complex)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: _Complex) -> None:
        super().__init__(manager, kind, [("real", kind.part), ("imag", kind.part)])


_DOUBLE = _Complex(Lanes(types.float64, LANES))
make_attribute_wrapper(_Complex, "real", "real")
make_attribute_wrapper(_Complex, "imag", "imag")


class _Real:
    """A real vector while its code is being written. Python's arithmetic on it adds the instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _other(self, other: "_Real | float") -> Any:
        return other.value if isinstance(other, _Real) else self.value.type([float(other)] * self.value.type.count)

    def _with(self, name: str, other: "_Real | float") -> "_Real":
        return _Real(self.builder, getattr(self.builder, name)(self.value, self._other(other), flags=FUSED))

    def __add__(self, other: "_Real | float") -> "_Real":
        return self._with("fadd", other)

    def __sub__(self, other: "_Real | float") -> "_Real":
        return self._with("fsub", other)

    def __mul__(self, other: "_Real | float") -> "_Real":
        return self._with("fmul", other)

    def __neg__(self) -> "_Real":
        return _Real(self.builder, self.builder.fneg(self.value, flags=FUSED))

    def inverse(self) -> "_Real":
        return _Real(self.builder, self.builder.fdiv(self._other(1), self.value))

    def of(self, name: str) -> "_Real":
        return _Real(self.builder, call(name, self.builder, self.value))

    def at_least(self, least: float) -> "_Real":
        low = self.builder.fcmp_ordered("<", self.value, self._other(least))
        return _Real(self.builder, self.builder.select(low, self._other(least), self.value))

    def series(self, terms: Sequence[float]) -> "_Real":
        """The polynomial with these coefficients, from the constant up."""
        total = self * terms[-1] + terms[-2]
        for term in terms[-3::-1]:
            total = total * self + term
        return total


Parts = tuple[_Real, Any]  # The imaginary part of a real operand is None.


def _code(emit: Callable[..., Parts]) -> Callable[..., Any]:
    """numba's lowering of an operation that `emit` makes from the parts of its operands."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def parts(value: Any, kind: Any) -> Parts:
            if isinstance(kind, _Complex):
                return _Real(builder, builder.extract_value(value, 0)), _Real(builder, builder.extract_value(value, 1))
            return _Real(builder, as_vector(context, builder, value, kind, signature.return_type.part)), None

        result = context.get_value_type(signature.return_type)(ir.Undefined)
        for place, part in enumerate(emit(*map(parts, values, signature.args))):
            result = builder.insert_value(result, part.value, place)
        return result

    return lower


def _sum(a: Parts, b: Parts) -> Parts:
    return a[0] + b[0], a[1] + b[1] if a[1] and b[1] else a[1] or b[1]


def _negative(a: Parts) -> Parts:
    return -a[0], a[1] and -a[1]


def _product(a: Parts, b: Parts) -> Parts:
    if a[1] and b[1]:
        return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]
    return a[0] * b[0], a[1] * b[0] if a[1] else a[0] * b[1]


def _reciprocal(a: Parts) -> Parts:
    scale = (a[0] * a[0] + a[1] * a[1]).inverse()
    return a[0] * scale, -a[1] * scale


def _turn(angle: _Real) -> Parts:
    halves = (angle * (1 / math.pi)).of("rint")
    rest, sign = angle - halves * _PI[0] - halves * _PI[1], (halves - (halves * 0.5).of("rint") * 2).of("fabs") * -2 + 1
    cos, sin = ((rest * rest).series([(-1) ** n / math.factorial(2 * n + odd) for n in range(11)]) for odd in (0, 1))
    return sign * cos, sign * rest * sin


def _exp(a: Parts) -> Parts:
    power = a[0].at_least(_LEAST_EXPONENT)
    twos = (power * (1 / math.log(2))).of("rint")
    size = (power - twos * _LN2[0] - twos * _LN2[1]).series([1 / math.factorial(n) for n in range(13)])
    return _product(_turn(a[1]), (size * _Real(twos.builder, power_of_two(twos.builder, twos.value)), None))


def _define(function: Any, emit: Callable[..., Parts]) -> None:
    """Give an operator its meaning when an operand is a complex vector."""

    def result(a: Any, b: Any) -> _Complex | None:
        usable = all(isinstance(kind, _Complex | Lanes | types.Float | types.Integer) for kind in (a, b))
        return next((kind for kind in (a, b) if usable and isinstance(kind, _Complex)), None)

    type_callable(function)(lambda _: result)
    for kinds in product((_Complex, Lanes, types.Number), repeat=2):
        if _Complex in kinds:
            lower_builtin(function, *kinds)(_code(emit))


for _name, _emit in {"add": _sum, "sub": lambda a, b: _sum(a, _negative(b)), "mul": _product}.items():
    _define(getattr(operator, _name), _emit)
    _define(getattr(operator, f"i{_name}"), _emit)
type_callable(operator.neg)(lambda _: lambda a: a if isinstance(a, _Complex) else None)
lower_builtin(operator.neg, _Complex)(_code(_negative))
type_callable(complex)(lambda _: lambda a, b: _Complex(a) if isinstance(a, Lanes) and a == b else None)
lower_builtin(complex, Lanes, Lanes)(_code(lambda a, b: (a[0], b[0])))


@intrinsic
def over(_: Any, value: Any) -> Any:
    """1 / value."""
    return value(value), _code(_reciprocal)


@intrinsic
def exp(_: Any, value: Any) -> Any:
    """In double precision. A real part under -80 counts as -80."""
    return value(value), _code(_exp)


@intrinsic
def turn(_: Any, angle: Any) -> Any:
    """exp(i angle), for a real vector in double precision."""
    return _Complex(angle)(angle), _code(lambda a: _turn(a[0]))


def _shuffled(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), list(order)))


@intrinsic
def from_pairs(_: Any, pairs: Any) -> Any:
    """From a real vector in which real and imaginary parts alternate, as NumPy keeps them."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [_shuffled(builder, values[0], values[0], range(part, pairs.count, 2)) for part in (0, 1)]
        return cgutils.make_anonymous_struct(builder, parts)

    return _Complex(Lanes(pairs.dtype, pairs.count // 2))(pairs), code


@intrinsic
def as_pairs(_: Any, value: Any) -> Any:
    """The reverse of `from_pairs`."""
    count = value.part.count

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        real, imag = (builder.extract_value(values[0], part) for part in (0, 1))
        return _shuffled(builder, real, imag, [lane + part for lane in range(count) for part in (0, count)])

    return Lanes(value.part.dtype, 2 * count)(value), code


def _index(context: Any, builder: Any, signature: Any, values: Any, part: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    vectors = builder.bitcast(data, ir.VectorType(ir.DoubleType(), LANES).as_pointer())
    at = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(vectors, [builder.add(builder.add(at, at), at.type(part))])


@intrinsic
def get(_: Any, array: Any, at: Any) -> Any:
    """The complex vector of this flat index in a contiguous float64 array whose last axes are part and lane."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.load(_index(context, builder, signature, values, part), align=8) for part in (0, 1)]
        return cgutils.make_anonymous_struct(builder, parts)

    return (_DOUBLE(array, at), code) if array.layout == "C" and array.dtype == types.float64 else None


@intrinsic
def put(_: Any, array: Any, at: Any, value: Any) -> Any:
    """The reverse of `get`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for part in (0, 1):
            to = _index(context, builder, signature, values, part)
            builder.store(builder.extract_value(values[2], part), to, align=8)

    return (types.void(array, at, _DOUBLE), code) if array.layout == "C" and array.dtype == types.float64 else None
