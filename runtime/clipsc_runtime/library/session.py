"""Starting over, leaving, and the current module."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError, Exit

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("session")


@builtin("reset")
def reset(env: Engine) -> None:
    """Retract all facts, give the globals their first values, and assert the deffacts."""
    env.reset()


@builtin("clear")
def clear(env: Engine) -> None:
    """Remove all constructs and facts."""
    try:
        env.clear()
    except ClipsError as refusal:
        env.report(refusal.code, refusal.message)


@builtin("exit", "integer?")
def leave(status: int | None = None) -> None:
    """End the program, with this exit status."""
    raise Exit(status)


@builtin("get-current-module", "", "symbol", total=True)
def get_current_module(env: Engine) -> str:
    """The current module."""
    return env.catalog.current.name


@builtin("set-current-module", "symbol", "symbol")
def set_current_module(env: Engine, name: str) -> str:
    """Make a module the current one, and give the one that was."""
    catalog = env.catalog
    old = catalog.current.name
    if name in catalog.modules:
        catalog.current = catalog.modules[name]
    else:
        env.report("PRNTUTIL1", f"there is no module `{name}`")
    return old
