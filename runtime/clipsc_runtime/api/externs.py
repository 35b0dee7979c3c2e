"""Python functions for CLIPS code to call."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final

from ..engine.compiler_hook import compiler
from ..language.errors import ClipsError
from .base import Base
from .turns import taking_turns

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..program import Unit

_MOST_UNITS: Final = 1000
_units: Final[dict[tuple[str, bool, str], Unit]] = {}


def _declare(env: Engine, name: str) -> None:
    """Define the deffunction for a name. Where nothing could clash with it, compile it once."""
    from ..constructs.externs import extern_source, find_extern

    catalog, tables = env.catalog, env.catalog.current.tables
    clear = len(catalog.modules) == 1 and not (
        tables["defgeneric"] or name in tables["deffunction"]
    )
    key = catalog.dialect.name, catalog.sequence_operator, name
    if clear and (unit := _units.get(key)):
        unit.link_into(env)
    elif compiler().build(env, extern_source(name)) and clear and len(_units) < _MOST_UNITS:
        function = find_extern(catalog.current, name)
        assert function is not None and function.origin is not None
        _units[key] = function.origin.unit


@taking_turns("_engine")
class ExternsPart(Base):
    def define_function(self, function: Callable[..., Any], name: str | None = None) -> None:
        """Let CLIPS code call a Python function, by `name` or else by the function's own name.

        It becomes a deffunction of the current module, which `clear` removes. Defining a name
        again changes what existing rules call. For a name that was declared with `--extern`, the
        compiler is not needed.
        """
        from ..constructs.externs import find_extern, is_function_name

        if not callable(function):
            raise TypeError(f"define_function needs something to call, not {function!r}")
        name = getattr(function, "__name__", None) if name is None else name
        if not isinstance(name, str):
            raise TypeError(f"define_function needs a string as the name of {function!r}")
        name, env = str(name), self._engine
        with self._raising():
            if not is_function_name(name):
                raise ClipsError("PRNTUTIL2", f"`{name}` cannot be the name of a function")
            declared = self._program and find_extern(env.catalog.modules["MAIN"], name)
            if not declared and not find_extern(env.catalog.current, name):
                _declare(env, name)
        env.externs[name] = function
