"""The small checks and recoveries that generated expressions call."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from ..constructs.definitions import Function
from ..language.declarations import wrong_count
from ..language.errors import ClipsError, LateHalt
from ..language.values import Multifield, Value, Values

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..generics.dispatch import Generic
    from ..linker import Linker


def fail(code: str, message: str) -> NoReturn:
    raise ClipsError(code, message)


def bound(env: Engine, name: str) -> Value:
    """The value of a top-level variable."""
    if name not in env.bindings:
        raise ClipsError("EVALUATN1", f"variable `?{name}` has no value")
    return env.bindings[name]


def given(value: Value, function: Function | Generic) -> Value:
    """An argument for a deffunction or a generic function, which must not be void."""
    if value is None:
        raise ClipsError("PRCCODE2", f"an argument of `{function.name}` has no value")
    return value


def apply(function: Function | Generic, arguments: Values) -> Value:
    """Call a function with arguments whose number is known only now."""
    if problem := wrong_count(function.name, function.least, function.most, len(arguments)):
        raise ClipsError("ARGACCES1", problem)
    return function.call(*[given(value, function) for value in arguments])


def find_generic(link: Linker, module: str, name: str) -> Generic:
    """A generic function. One that is being defined is made here."""
    owner = link.env.catalog.modules[module]
    if name not in owner.tables["defgeneric"]:
        from ..generics.dispatch import link_generic

        link_generic(link.env, owner, name)
    generic: Generic = link.find("defgeneric", module, name)
    return generic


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
    if isinstance(error, LateHalt):  # CLIPS has forgotten the error, but not that it is to halt.
        raise error
    env.fail(error)
    env.forgive()
    return True
