"""Turning traces on and off, and asking which are on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Value, Values, describe
from ..watching import tracing

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("watching")


def _check_item(function: str, item: str, *others: str) -> None:
    items = [*others, *tracing.WATCH_ITEMS]
    if item not in items:
        message = f"`{function}` takes one of {', '.join(items)}, but is given `{item}`"
        raise ClipsError("ARGACCES2", message)


def _kind(function: str, item: str) -> str:
    kind = tracing.WATCH_ITEMS.get(item)
    if kind is None:
        raise ClipsError("ARGACCES1", f"`({function} {item})` takes no names")
    return kind


def _named(env: Engine, function: str, item: str, names: Values) -> Iterator[Any]:
    """A class may be followed by a message and a role, and a generic function by an index."""
    waiting = list(names)

    def refuse(wanted: str, name: Value) -> ClipsError:
        message = f"`({function} {item})` needs {wanted}, but is given {describe(name)}"
        return ClipsError("ARGACCES2", message)

    while waiting:
        kind, name = _kind(function, item), waiting.pop(0)
        construct = env.catalog.look_up(kind, name) if type(name) is str else None
        if construct is None:
            raise refuse(f"a {kind}", name)
        chosen = tracing.traceable(item, construct)
        if item == "methods" and waiting:
            index = waiting.pop(0)
            chosen = [method for method in chosen if type(index) is int and method.index == index]
            if not chosen:
                raise refuse(f"the index of a method of `{name!s}`", index)
        elif item == "message-handlers" and waiting:
            message, role = waiting.pop(0), waiting.pop(0) if waiting else None
            if type(message) is not str or type(role) not in (str, type(None)):
                raise refuse("a symbol", role if type(message) is str else message)
            from ..objects.handlers import ROLES

            if role not in (None, *ROLES):
                raise ClipsError(
                    "MSGFUN7", f"a handler is one of {', '.join(ROLES)}, not `{role!s}`"
                )
            chosen = [one for one in chosen if one.name == message and role in (None, one.role)]
        yield from chosen


def _switch(env: Engine, function: str, item: str, names: Values) -> None:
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


def _line(item: str, construct: Any) -> str:
    name = construct.name
    if item == "message-handlers":
        name = f"{construct.cls.name} {name} {construct.role}"
    elif item == "methods":
        name = f"{name} {construct.description}"
    # CLIPS shows a rule's setting for `activations` even when asked about `rules`.
    return _state(name, tracing.is_watched("activations" if item == "rules" else item, construct))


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
        env.write(_line(item, construct))
    if kind is not None and not names:
        for module in env.catalog.modules.values():
            env.write(f"{module.name}:\n")
            for owner in module.tables[kind].values():
                env.write(
                    "".join("   " + _line(item, one) for one in tracing.traceable(item, owner))
                )
