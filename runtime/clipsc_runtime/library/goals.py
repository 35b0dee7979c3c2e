"""Goals, and backward chaining from them."""

from __future__ import annotations

from typing import Any

from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from ..language.declarations import Family
from ..language.values import text_of

builtin = Family("goals")


def _consultation(env: Engine) -> Any:
    return compiler("goals.consultation").consultation_of(env)


@builtin("defgoal", "string", yields=True, callable=False)
def defgoal(env: Engine, pattern: bytes) -> None:
    """Add a goal for backward chaining: `(defgoal (parent ?who ann))`."""
    _consultation(env).add(text_of(pattern))


@builtin("undefgoal", "string", yields=True, callable=False)
def undefgoal(env: Engine, pattern: bytes) -> None:
    """Remove the goal that has this pattern."""
    _consultation(env).remove(text_of(pattern))


@builtin("goals", yields=True)
def goals(env: Engine) -> None:
    """List the goals, or those that `back-step` has left open."""
    env.write("".join(f"{goal}\n" for goal in _consultation(env).listing()))


@builtin("back-step", returns="boolean", yields=True)
def back_step(env: Engine) -> bool:
    """Print the next step in a proof of the goals; FALSE if there is none."""
    return bool(_consultation(env).step(to_the_end=False))


@builtin("back-run", returns="boolean", yields=True)
def back_run(env: Engine) -> bool:
    """Print the next answer to the goals, with its proof; FALSE if there is none."""
    return bool(_consultation(env).step(to_the_end=True))
