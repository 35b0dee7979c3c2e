"""The shell's named environments."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Value
from ..operations.command_input import BatchInput

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("environments")

_DEFAULT: Final = "default"


class SharedInput(BatchInput):
    """The shell's input, which all its environments read, and the one that it goes to next."""

    def __init__(self, env: Engine, new_environment: Callable[[], Engine]) -> None:
        super().__init__(env)
        self.new_environment = new_environment
        self.environments = {_DEFAULT: env}
        self.current = _DEFAULT
        self.prompting = False  # false while the files of `-l` and `-f2` are taken


def _shell(env: Engine, function: str, existing: str | None = None) -> SharedInput:
    shell = env.routers.stdin
    if not isinstance(shell, SharedInput):
        raise ClipsError("ENVIRON1", f"`{function}` works only in the shell")
    if existing is not None and existing not in shell.environments:
        raise ClipsError("PRNTUTIL1", f"there is no environment `{existing}`")
    return shell


@builtin("defenv", "symbol", yields=True)
def defenv(env: Engine, name: str) -> None:
    """In the shell, make an empty environment with a name."""
    shell = _shell(env, "defenv")
    if name in shell.environments:
        raise ClipsError("ENVIRON2", f"there is already an environment `{name}`")
    made = shell.environments[name] = shell.new_environment()
    made.routers.stdin = shell


@builtin("setenv", "symbol", yields=True)
def setenv(env: Engine, name: str) -> None:
    """In the shell, send the commands that follow to another environment."""
    shell = _shell(env, "setenv", name)
    if not shell.prompting or len(env.commands) > 1:
        message = "`setenv` works at the prompt and in `batch`, but not in `batch*`"
        raise ClipsError("ENVIRON1", message)
    shell.current = name


@builtin("undefenv", "symbol", yields=True)
def undefenv(env: Engine, name: str) -> None:
    """In the shell, remove an environment other than the current one, and close its files."""
    shell = _shell(env, "undefenv", name)
    if name == shell.current or shell.environments[name] is env:
        raise ClipsError("ENVIRON3", f"environment `{name}` is in use, and cannot be removed")
    shell.environments.pop(name).routers.exit(0)


@builtin("environments", "", "multifield", yields=True)
def environments(env: Engine) -> Value:
    """The names of the shell's environments, oldest first."""
    return tuple(_shell(env, "environments").environments)


@builtin("current-environment", "", "symbol", yields=True)
def current_environment(env: Engine) -> Value:
    """The name of the shell's current environment, at first `default`."""
    return _shell(env, "current-environment").current
