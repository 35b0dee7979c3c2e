"""Turning traces on and off, and asking which are on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .. import tracing
from ..catalog import Construct
from ..constructs import Rule
from ..declarations import builtin
from ..errors import ClipsError
from ..values import Value, describe

if TYPE_CHECKING:
    from ..engine import Engine


def _check_item(function: str, item: str, *others: str) -> None:
    items = [*others, *tracing.WATCH_ITEMS]
    if item not in items:
        message = f"`{function}` takes one of {', '.join(items)}, but is given `{item}`"
        raise ClipsError("ARGACCES2", message)


def _kind(function: str, item: str) -> type[Construct]:
    kind = tracing.WATCH_ITEMS.get(item)
    if kind is None:
        raise ClipsError("ARGACCES1", f"`({function} {item})` takes no names")
    return kind


def _named(env: Engine, function: str, item: str, names: tuple[Value, ...]) -> Iterator[Construct]:
    for name in names:
        kind = _kind(function, item)
        construct = env.catalog.find(kind, name) if type(name) is str else None
        if construct is None:
            message = f"`({function} {item})` needs a {kind.kind}, but is given {describe(name)}"
            raise ClipsError("ARGACCES2", message)
        yield construct


def _switch(env: Engine, function: str, item: str, names: tuple[Value, ...]) -> None:
    _check_item(function, item, "all")
    if not names:
        tracing.watch(env, item, function == "watch")
    for construct in _named(env, function, item, names):
        tracing.watch(env, item, function == "watch", [construct])


@builtin("watch", "symbol any*")
def watch(env: Engine, item: str, *names: Value) -> None:
    """Trace an item, such as `facts` or `rules`: in general, or for the constructs named."""
    _switch(env, "watch", item, names)


@builtin("unwatch", "symbol any*")
def unwatch(env: Engine, item: str, *names: Value) -> None:
    """Stop tracing an item."""
    _switch(env, "unwatch", item, names)


@builtin("get-watch-item", "symbol", "boolean")
def get_watch_item(env: Engine, item: str) -> bool:
    """Whether an item is traced in general."""
    _check_item("get-watch-item", item, "all")
    return env.watching.issuperset(tracing.WATCH_ITEMS if item == "all" else [item])


def _state(name: str, on: bool) -> str:
    return f"{name} = {'on' if on else 'off'}\n"


def _listed_as_on(construct: Construct) -> bool:
    """CLIPS shows a rule's setting for `activations` even when asked about `rules`."""
    return construct.activations_watched if isinstance(construct, Rule) else construct.watched


@builtin("list-watch-items", "symbol? any*")
def list_watch_items(env: Engine, item: str | None = None, *names: Value) -> None:
    """List whether each item is traced, or whether one item is for each construct."""
    if item is None:
        env.write("".join(_state(each, each in env.watching) for each in tracing.WATCH_ITEMS))
        return
    _check_item("list-watch-items", item)
    kind = _kind("list-watch-items", item) if names else tracing.WATCH_ITEMS[item]
    env.write(_state(item, item in env.watching))
    for construct in _named(env, "list-watch-items", item, names):
        env.write(_state(construct.name, _listed_as_on(construct)))
    if kind is not None and not names:
        for module in env.catalog.modules.values():
            env.write(f"{module.name}:\n")
            for construct in module.tables[kind.kind].values():
                env.write("   " + _state(construct.name, _listed_as_on(construct)))
