"""Running rules: the agenda, its strategy, salience and the focus stack."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from ..engine.agenda import SALIENCE_MODES, STRATEGIES, describe_activation
from ..language.declarations import Family
from ..language.errors import Halted
from .listings import chosen_modules, list_by_module

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("agenda")


def _one_of(env: Engine, choices: Collection[str], word: str, function: str) -> bool:
    if word not in choices:
        message = f"`{function}` takes one of {', '.join(choices)}, but is given `{word}`"
        env.report("ARGACCES2", message)
    return word in choices


@builtin("run", "integer?")
def run(env: Engine, limit: int = -1) -> None:
    """Fire rules until none is left, or until that many have fired."""
    if not env.runner.running:
        env.runner.run(limit)
        if env.runner.failed:
            raise Halted


@builtin("halt", total=True)
def halt(env: Engine) -> None:
    """Stop the run when the present rule has finished."""
    env.runner.halt()


@builtin("agenda", "symbol?")
def agenda(env: Engine, module: str | None = None) -> None:
    """List the activations of a module, or of all for `*`."""
    list_by_module(
        env,
        chosen_modules(env, module, "agenda"),
        lambda chosen: map(describe_activation, env.agenda.activations(chosen)),
        "activation",
        headed=module == "*",
    )


@builtin("refresh-agenda", "symbol?")
def refresh_agenda(env: Engine, module: str | None = None) -> None:
    """Work out the saliences again, and order the agenda by them."""
    for chosen in chosen_modules(env, module, "refresh-agenda"):
        env.agenda.refresh_saliences(chosen)


@builtin("set-strategy", "symbol", "symbol")
def set_strategy(env: Engine, strategy: str) -> str:
    """Choose how activations of equal salience are ordered, and give the old strategy."""
    old = env.agenda.strategy
    if _one_of(env, STRATEGIES, strategy, "set-strategy"):
        env.agenda.set_strategy(strategy)
    return old


@builtin("get-strategy", "", "symbol", total=True)
def get_strategy(env: Engine) -> str:
    """The conflict resolution strategy."""
    return env.agenda.strategy


@builtin("set-salience-evaluation", "symbol", "symbol")
def set_salience_evaluation(env: Engine, mode: str) -> str:
    """Choose when saliences are worked out, and give the old mode."""
    old = env.agenda.salience_mode
    if _one_of(env, SALIENCE_MODES, mode, "set-salience-evaluation"):
        env.agenda.set_salience_mode(mode)
    return old


@builtin("get-salience-evaluation", "", "symbol", total=True)
def get_salience_evaluation(env: Engine) -> str:
    """When saliences are worked out."""
    return env.agenda.salience_mode


@builtin("focus", "symbol symbol*", "boolean")
def focus(env: Engine, *names: str) -> bool:
    """Push modules on the focus stack, so that the first is run first."""
    for name in reversed(names):
        if name not in env.catalog.modules:
            env.report("PRNTUTIL1", f"there is no module `{name}`")
            return False
        env.focus.push(env.catalog.modules[name])
    return True


@builtin("get-focus", "", "symbol", total=True)
def get_focus(env: Engine) -> str:
    """The module that has the focus, or FALSE."""
    return env.focus.modules[-1].name if env.focus.modules else "FALSE"


@builtin("pop-focus", "", "symbol")
def pop_focus(env: Engine) -> str:
    """Take the focus from its module, and give that module, or FALSE."""
    name = get_focus(env)
    if env.focus.modules:
        env.focus.remove(env.focus.modules[-1])
    return name


@builtin("get-focus-stack", "", "multifield", total=True)
def get_focus_stack(env: Engine) -> tuple[str, ...]:
    """The focus stack, from the top."""
    return tuple(module.name for module in reversed(env.focus.modules))


@builtin("list-focus-stack")
def list_focus_stack(env: Engine) -> None:
    """List the focus stack, from the top."""
    env.write("".join(f"{name}\n" for name in get_focus_stack(env)))


@builtin("clear-focus-stack")
def clear_focus_stack(env: Engine) -> None:
    """Empty the focus stack."""
    env.focus.clear()
