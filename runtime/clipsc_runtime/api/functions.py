"""Deffunctions, generic functions and their methods, and calling any function by its name."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from ..language.declarations import Builtin
from ..language.values import text_of
from ..operations.evaluation import apply
from .base import Base
from .calls import Reports, conclude, guarded, raising
from .conversion import Symbol, to_clips, to_python
from .definitions import Definition, Traceable
from .errors import CLIPSError, refusal
from .turns import taking_turns

if TYPE_CHECKING:
    from ..engine.engine import Engine


def _call(env: Engine, function: Any, arguments: tuple[Any, ...]) -> Any:
    given = tuple([to_clips(env, argument) for argument in arguments])
    reports: Reports = []
    succeeded = False
    with guarded(env, reports):
        built_in = isinstance(function, Builtin)
        value = function.call(env, given) if built_in else apply(function, given)
        succeeded = not env.forgive()
    conclude(env, reports, succeeded)
    return to_python(env, value)


@taking_turns("_env")
class Function(Definition, Traceable):
    """A deffunction."""

    __slots__ = ()
    _kind, _item = "deffunction", "deffunctions"

    def __call__(self, *arguments: Any) -> Any:
        """Call it, and give its value. An error raises CLIPSError."""
        return _call(self._env, self._present(), arguments)


@taking_turns("_env")
class Generic(Definition, Traceable):
    """A generic function."""

    __slots__ = ()
    _kind, _item = "defgeneric", "generic-functions"

    def __call__(self, *arguments: Any) -> Any:
        """Call the method that applies, and give its value. An error raises CLIPSError."""
        return _call(self._env, self._present(), arguments)

    def methods(self) -> Iterator[Method]:
        """Its methods, by precedence."""
        return iter([Method(self._env, method) for method in self._present().methods])


@taking_turns("_env")
class Method(Traceable):
    """A method of a generic function, whose name it shares."""

    __slots__ = ()
    _kind, _item = "defmethod", "methods"

    def _key(self) -> Hashable:
        return self._thing.full_name, self._thing.index

    def _look_up(self) -> Any:
        generic = Generic(self._env, self._thing.generic)._look_up()
        return generic and generic.method(self._thing.index)

    @property
    def description(self) -> str:
        """Its index and restrictions, as `list-defmethods` shows them."""
        return str(self._present().description)

    @property
    def restrictions(self) -> tuple[Any, ...]:
        """Its restrictions, as `get-method-restrictions` gives them."""
        from ..library.generics import get_method_restrictions

        env, method = self._env, self._present()
        return tuple(to_python(env, get_method_restrictions(env, method.full_name, method.index)))

    @property
    def deletable(self) -> bool:
        """Whether `undefine` would succeed."""
        method = self._present()
        return not (method.system or method.generic.is_executing())

    def undefine(self) -> None:
        """Remove it, or raise CLIPSError if it is built in or its generic function is running."""
        from ..library.generics import undefmethod

        method = self._present()
        with raising(self._env):
            undefmethod(self._env, method.full_name, method.index)


@taking_turns("_engine")
class FunctionsPart(Base):
    def call(self, function: str, *arguments: Any) -> Any:
        """Call a deffunction, a generic function or a built-in one. An error raises CLIPSError."""
        env = self._engine
        found = (
            env.catalog.look_up(Function._kind, function)
            or env.catalog.look_up(Generic._kind, function)
            or env.builtins.get(function)
        )
        if found is None:
            raise refusal("EXPRNPSR3", f"there is no function `{function}`")
        return _call(env, found, arguments)

    def functions(self) -> Iterator[Function]:
        """The deffunctions of the current module."""
        return Function._all(self._engine)

    def find_function(self, name: str) -> Function:
        """The deffunction of this name, or raise LookupError."""
        return Function._find(self._engine, name)

    def generics(self) -> Iterator[Generic]:
        """The generic functions of the current module."""
        return Generic._all(self._engine)

    def find_generic(self, name: str) -> Generic:
        """The generic function of this name, or raise LookupError."""
        return Generic._find(self._engine, name)

    @property
    def error_state(self) -> CLIPSError | None:
        """The value of `(get-error)` as an exception, or None if that is a symbol such as FALSE."""
        value = self._engine.error_value
        if isinstance(to_python(self._engine, value), Symbol):
            return None
        return CLIPSError(text_of(value))

    def clear_error_state(self) -> None:
        """Forget the error value, as `(clear-error)` does."""
        self._engine.error_value = "FALSE"
