"""Powers, logarithms and trigonometry.

Where C gives an infinity or a NaN and Python would raise, these give what C does. Several are
computed by a textbook formula and not by `math`, since the last digits must be those of CLIPS.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import describe, real

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("transcendental")

_INVALID: Final = -math.nan  # the NaN of an invalid operation has its sign bit set
_NEARLY_ZERO: Final = 1e-15
_TINY: Final = 1e-25
_ERROR_VALUES: Final = {
    "EMATHFUN1": "DOMAIN_ERROR",
    "EMATHFUN2": "ARGUMENT_OVERFLOW",
    "EMATHFUN3": "SINGULARITY_AT_ASYMPTOTE",
}

_Formula = Callable[..., float]


def _math(name: str, takes: str = "number", total: bool = False) -> Callable[[_Formula], _Formula]:
    """Declare a function whose every call leaves its outcome for `get-error`."""

    def declare(formula: _Formula) -> _Formula:
        def compute(env: Engine, *numbers: float) -> float:
            env.error_value = "FALSE"
            try:
                return formula(*numbers)
            except ClipsError as error:
                env.error_value = _ERROR_VALUES[error.code]
                raise

        compute.__doc__ = formula.__doc__
        builtin(name, takes, "float", total=total)(compute)
        return formula

    return declare


def _check_domain(function: str, *arguments: float, outside: bool) -> None:
    if outside:
        given = " and ".join(map(describe, arguments))
        raise ClipsError("EMATHFUN1", f"`{function}` is not defined for {given}")


def _infinite(code: str, function: str, x: float) -> ClipsError:
    return ClipsError(code, f"`{function}` is infinite at {describe(x)}")


def _off_pole(function: str, x: float, divisor: float) -> float:
    """The divisor of a function's value at x, once it is known not to vanish."""
    if abs(divisor) < _NEARLY_ZERO:
        raise _infinite("EMATHFUN3", function, x)
    return divisor


def _check_nonzero(function: str, x: float) -> None:
    if abs(x) < _TINY:
        raise _infinite("EMATHFUN2" if x else "EMATHFUN3", function, x)


def _check_positive(function: str, x: float) -> None:
    _check_domain(function, x, outside=x < 0)
    if not x:
        raise _infinite("EMATHFUN2", function, x)


def _periodic(function: Callable[[float], float], x: float) -> float:
    return _INVALID if math.isinf(x) else function(x)


def _growing(function: Callable[[float], float], x: float) -> float:
    try:
        return function(x)
    except OverflowError:
        return math.copysign(math.inf, function(math.copysign(1, x)))


def _log(x: float) -> float:
    return _INVALID if x < 0 else math.log(x) if x else -math.inf


def _inverse_square(x: float) -> float:
    square = float(x) * x
    return 1 / square if square else math.inf


@builtin("pi", "", "float", inline=repr(math.pi), total=True)
def pi() -> float:
    """The ratio of a circle's circumference to its diameter."""
    return math.pi


@_math("**", "number number")
def power(base: float, exponent: float) -> float:
    """The first number raised to the power of the second."""
    fractional = exponent != exponent or bool(math.modf(exponent)[0])
    outside = base < 0 and fractional if base else exponent <= 0
    _check_domain("**", base, exponent, outside=outside)
    try:
        return real(math.pow(base, exponent))
    except OverflowError:
        return -math.inf if base < 0 and float(exponent) % 2 else math.inf


@_math("atan2", "number number")
def atan2(y: float, x: float) -> float:
    """The angle in radians of the point whose y and x are given, in that order."""
    _check_domain("atan2", y, x, outside=not (x or y))
    return y + x if math.isnan(y) or math.isnan(x) else real(math.atan2(y, x))


@_math("sqrt")
def sqrt(x: float) -> float:
    """The square root."""
    _check_domain("sqrt", x, outside=x < 0)
    return real(math.sqrt(x))


@builtin("exp", "number", "float", total=True)
def exp(x: float) -> float:
    """The number e raised to this power."""
    return real(_growing(math.exp, x))


@_math("log")
def log(x: float) -> float:
    """The natural logarithm."""
    _check_positive("log", x)
    return real(math.log(x))


@_math("log10")
def log10(x: float) -> float:
    """The logarithm to base 10."""
    _check_positive("log10", x)
    return real(math.log10(x))


@builtin("deg-rad", "number", "float", total=True)
def deg_to_rad(x: float) -> float:
    """An angle in degrees, in radians."""
    return real(x * math.pi / 180)


@builtin("rad-deg", "number", "float", total=True)
def rad_to_deg(x: float) -> float:
    """An angle in radians, in degrees."""
    return real(x * 180.0 / math.pi)


@builtin("deg-grad", "number", "float", total=True)
def deg_to_grad(x: float) -> float:
    """An angle in degrees, in grads."""
    return real(x / 0.9)


@builtin("grad-deg", "number", "float", total=True)
def grad_to_deg(x: float) -> float:
    """An angle in grads, in degrees."""
    return real(x * 0.9)


@builtin("sin", "number", "float", total=True)
def sin(x: float) -> float:
    """The sine of an angle in radians."""
    return real(_periodic(math.sin, x))


@builtin("cos", "number", "float", total=True)
def cos(x: float) -> float:
    """The cosine of an angle in radians."""
    return real(_periodic(math.cos, x))


@_math("tan")
def tan(x: float) -> float:
    """The tangent of an angle in radians."""
    return real(_periodic(math.sin, x) / _off_pole("tan", x, _periodic(math.cos, x)))


@_math("cot")
def cot(x: float) -> float:
    """The cotangent of an angle in radians."""
    return real(_periodic(math.cos, x) / _off_pole("cot", x, _periodic(math.sin, x)))


@_math("sec")
def sec(x: float) -> float:
    """The secant of an angle in radians."""
    return real(1 / _off_pole("sec", x, _periodic(math.cos, x)))


@_math("csc")
def csc(x: float) -> float:
    """The cosecant of an angle in radians."""
    return real(1 / _off_pole("csc", x, _periodic(math.sin, x)))


@_math("asin")
def asin(x: float) -> float:
    """The angle in radians that has this sine."""
    _check_domain("asin", x, outside=abs(x) > 1)
    return real(math.asin(x))


@_math("acos")
def acos(x: float) -> float:
    """The angle in radians that has this cosine."""
    _check_domain("acos", x, outside=abs(x) > 1)
    return real(math.acos(x))


@builtin("atan", "number", "float", total=True)
def atan(x: float) -> float:
    """The angle in radians that has this tangent."""
    return real(math.atan(x))


@builtin("acot", "number", "float", total=True)
def acot(x: float) -> float:
    """The angle in radians that has this cotangent."""
    return real(math.pi / 2 if abs(x) < _TINY else math.atan(1 / x))


@_math("asec")
def asec(x: float) -> float:
    """The angle in radians that has this secant."""
    _check_domain("asec", x, outside=abs(x) < 1)
    return real(math.acos(1 / x))


@_math("acsc")
def acsc(x: float) -> float:
    """The angle in radians that has this cosecant."""
    _check_domain("acsc", x, outside=abs(x) < 1)
    return real(math.asin(1 / x))


@builtin("sinh", "number", "float", total=True)
def sinh(x: float) -> float:
    """The hyperbolic sine."""
    return real(_growing(math.sinh, x))


@builtin("cosh", "number", "float", total=True)
def cosh(x: float) -> float:
    """The hyperbolic cosine."""
    return real(_growing(math.cosh, x))


@builtin("tanh", "number", "float", total=True)
def tanh(x: float) -> float:
    """The hyperbolic tangent."""
    return real(math.tanh(x))


@_math("coth")
def coth(x: float) -> float:
    """The hyperbolic cotangent."""
    _check_nonzero("coth", x)
    return real(1 / math.tanh(x))


@builtin("sech", "number", "float", total=True)
def sech(x: float) -> float:
    """The hyperbolic secant."""
    return real(1 / _growing(math.cosh, x))


@_math("csch")
def csch(x: float) -> float:
    """The hyperbolic cosecant."""
    _check_nonzero("csch", x)
    return real(1 / _growing(math.sinh, x))


@builtin("asinh", "number", "float", total=True)
def asinh(x: float) -> float:
    """The inverse hyperbolic sine."""
    return real(_log(x + math.sqrt(float(x) * x + 1)))


@_math("acosh")
def acosh(x: float) -> float:
    """The inverse hyperbolic cosine."""
    _check_domain("acosh", x, outside=x < 1)
    return real(_log(x + math.sqrt(float(x) * x - 1)))


@_math("atanh")
def atanh(x: float) -> float:
    """The inverse hyperbolic tangent."""
    _check_domain("atanh", x, outside=abs(x) >= 1)
    return real(_log((1.0 + x) / (1.0 - x)) / 2)


@_math("acoth")
def acoth(x: float) -> float:
    """The inverse hyperbolic cotangent."""
    _check_domain("acoth", x, outside=abs(x) <= 1)
    return real(_log((x + 1.0) / (x - 1.0)) / 2)


@_math("asech")
def asech(x: float) -> float:
    """The inverse hyperbolic secant."""
    _check_domain("asech", x, outside=x <= 0 or x > 1)
    return real(_log(1 / x + math.sqrt(_inverse_square(x) - 1)))


@_math("acsch")
def acsch(x: float) -> float:
    """The inverse hyperbolic cosecant."""
    _check_domain("acsch", x, outside=not x)
    return real(_log(1 / x + math.sqrt(_inverse_square(x) + 1)))
