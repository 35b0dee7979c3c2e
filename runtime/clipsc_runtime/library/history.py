"""Undo, redo and derivations."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError
from .agenda import run

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..history.timeline import History
    from ..kernel import Fact

builtin = Family("history")


def _history(env: Engine, function: str) -> History:
    if env.history is None:
        message = f"`{function}` needs the history: begin with (set-history 100)"
        raise ClipsError("HISTORY1", message)
    return env.history


def _list(env: Engine, labels: list[str]) -> None:
    env.write("".join(f"{number:<3} {label}\n" for number, label in enumerate(labels, 1)))


@builtin("set-history", "integer", "integer", yields=True)
def set_history(env: Engine, steps: int) -> int:
    """Set how many steps are kept for `undo`, and give the old number. 0 keeps none."""
    from ..history.timeline import set_limit

    old = env.history.limit if env.history else 0
    set_limit(env, steps)
    return old


@builtin("undo", "", "boolean", yields=True)
def undo(env: Engine) -> bool:
    """Go back to before the last command that changed anything. FALSE if there is none."""
    return _history(env, "undo").undo()


@builtin("redo", "", "boolean", yields=True)
def redo(env: Engine) -> bool:
    """Take the last undone step again. FALSE if there is none."""
    return _history(env, "redo").redo()


@builtin("undo-stack", "", "void", yields=True)
def undo_stack(env: Engine) -> None:
    """List the steps that can be undone, the next one first."""
    _list(env, _history(env, "undo-stack").undo_labels())


@builtin("redo-stack", "", "void", yields=True)
def redo_stack(env: Engine) -> None:
    """List the steps that can be redone, the next one first."""
    _list(env, _history(env, "redo-stack").redo_labels())


@builtin("step", "", "void", yields=True)
def step(env: Engine) -> None:
    """Fire one rule, as `(run 1)` does."""
    run(env, 1)


@builtin("why", "fact|integer|symbol", "void", yields=True)
def why(env: Engine, fact: Fact | int | str) -> None:
    """Print the tree of rules and facts that led to a fact, which may be written as `f-1`."""
    from ..history import timeline

    if isinstance(fact, str):
        if not (printed := re.fullmatch(r"f-([0-9]{1,19})|<Fact-([0-9]{1,19})>", fact)):
            message = f"`why` takes a fact, as in (why f-1) or (why 1), but is given `{fact}`"
            raise ClipsError("ARGACCES2", message)
        fact = int(printed[1] or printed[2])
    env.write(f"{timeline.why(env, fact)}\n")
