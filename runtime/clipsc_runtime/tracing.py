"""Watch items: turning traces on and off. Nothing pays for a trace while it is off."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Final

from .catalog import Construct
from .constructs import Function, Global, Rule, Template
from .values import Value, show

if TYPE_CHECKING:
    from .engine import Engine

# Each item, with the kind of construct that it can be turned on for one by one.
WATCH_ITEMS: Final[dict[str, type[Construct] | None]] = {
    "facts": Template,
    "rules": Rule,
    "activations": Rule,
    "deffunctions": Function,
    "globals": Global,
    "statistics": None,
    "compilations": None,
    "focus": None,
}


def watch(env: Engine, item: str, on: bool, only: Iterable[Construct] | None = None) -> None:
    """Turn an item, or `all`, on or off: in general, or only for some constructs."""
    if item == "all":
        for each in WATCH_ITEMS:
            watch(env, each, on)
        return
    if only is None:
        (env.watching.add if on else env.watching.discard)(item)
        kind = WATCH_ITEMS[item]
        only = env.catalog.every(kind) if kind else ()
    for construct in only:
        if isinstance(construct, Rule) and item == "activations":
            construct.activations_watched = on
        else:
            construct.watched = on
        if isinstance(construct, Rule):
            env.agenda.connect(construct)
        elif isinstance(construct, Function):
            trace_function(env, construct)
    env.memory.review()


def trace_function(env: Engine, function: Function) -> None:
    """Route a deffunction's calls through a trace, or straight to its body."""

    def traced(*arguments: Value) -> Value:
        listed = " ".join(map(show, arguments))
        env.write(f"DFN >> {function.name} ({listed})\n")
        try:
            return function.body(*arguments)
        finally:
            env.write(f"DFN << {function.name} ({listed})\n")

    function.call = traced if function.watched else function.body
