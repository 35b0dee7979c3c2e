"""Calling a function that is named only at run time."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ..constructs import Function
from ..declarations import builtin
from ..errors import ClipsError
from ..evaluation import apply
from ..values import Multifield, Value, text_of

if TYPE_CHECKING:
    from ..engine import Engine


def callable_named(env: Engine, name: str, caller: str) -> Callable[[Multifield], Value]:
    """The function of this name, as something to pass a tuple of arguments to."""
    if function := env.catalog.find(Function, name):
        return partial(apply, function)
    if name not in env.builtins:
        raise ClipsError("ARGACCES2", f"`{caller}` needs a function, but there is no `{name}`")
    return partial(env.builtins[name].call, env)


@builtin("funcall", "lexeme any*", "any")
def funcall(env: Engine, name: Value, *arguments: Value) -> Value:
    """Call a function by its name."""
    return callable_named(env, text_of(name), "funcall")(arguments)
