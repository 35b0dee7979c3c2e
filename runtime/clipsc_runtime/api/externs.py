"""Python functions for CLIPS code to call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..engine.compiler_hook import compiler
from ..language.errors import ClipsError
from .base import Base
from .turns import taking_turns


@taking_turns("_engine")
class ExternsPart(Base):
    def define_function(self, function: Callable[..., Any], name: str | None = None) -> None:
        """Let CLIPS code call a Python function, by `name` or else by the function's own name.

        It becomes a deffunction of the current module, which `clear` removes. Defining a name
        again changes what existing rules call. For a name that was declared with `--extern`, the
        compiler is not needed.
        """
        from ..constructs.externs import extern_source, find_extern, is_function_name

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
                compiler().build(env, extern_source(name))
        env.externs[name] = function
