"""The small checks and recoveries that generated expressions call."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from .constructs import Function
from .declarations import wrong_count
from .errors import ClipsError
from .values import Multifield, Value

if TYPE_CHECKING:
    from .engine import Engine


def fail(code: str, message: str) -> NoReturn:
    raise ClipsError(code, message)


def bound(env: Engine, name: str) -> Value:
    """The value of a top-level variable."""
    if name not in env.bindings:
        raise ClipsError("EVALUATN1", f"variable `?{name}` has no value")
    return env.bindings[name]


def given(value: Value, function: Function) -> Value:
    """An argument for a deffunction, which must not be void."""
    if value is None:
        raise ClipsError("PRCCODE2", f"an argument of `{function.name}` has no value")
    return value


def apply(function: Function, arguments: Multifield) -> Value:
    """Call a deffunction with arguments whose number is known only now."""
    if problem := wrong_count(function.name, function.least, function.most, len(arguments)):
        raise ClipsError("ARGACCES1", problem)
    return function.call(*[given(value, function) for value in arguments])


def no_fields(env: Engine, error: BaseException) -> Multifield:
    """What a multislot or an ordered fact holds after an error in one of its values."""
    env.recover(error)
    return ()


def single_default(value: Value, slot: str) -> Value:
    if type(value) is tuple or value is None:
        raise ClipsError("DEFAULT1", f"the default of slot `{slot}` must be one value")
    return value


def caught(env: Engine, error: BaseException) -> bool:
    """Report an error that a `try` catches, after which execution goes on."""
    env.fail(error)
    env.forgive()
    return True
