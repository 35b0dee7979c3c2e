"""The value by which functions such as `read` say what went wrong."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.values import Value

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("error_value")


@builtin("get-error", "", "any")
def get_error(env: Engine) -> Value:
    """The error value, which is FALSE if nothing has set it."""
    return env.error_value


@builtin("set-error", "any")
def set_error(env: Engine, value: Value) -> None:
    """Set the error value."""
    env.error_value = value


@builtin("clear-error", "", "any")
def clear_error(env: Engine) -> Value:
    """Set the error value to FALSE, and give the one that was."""
    old, env.error_value = env.error_value, "FALSE"
    return old
