"""Turning traces on and off."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import tracing
from ..declarations import builtin
from ..errors import ClipsError
from ..values import Value, describe

if TYPE_CHECKING:
    from ..engine import Engine


def _switch(env: Engine, function: str, item: str, names: tuple[Value, ...]) -> None:
    if item != "all" and item not in tracing.WATCH_ITEMS:
        items = ", ".join(tracing.WATCH_ITEMS)
        raise ClipsError("ARGACCES2", f"`{function}` takes all, {items}, but is given `{item}`")
    kind = tracing.WATCH_ITEMS.get(item)
    if not names:
        tracing.watch(env, item, function == "watch")
    for name in names:
        if kind is None:
            raise ClipsError("ARGACCES1", f"`({function} {item})` takes no names")
        construct = env.catalog.find(kind, name) if type(name) is str else None
        if construct is None:
            message = f"`({function} {item})` needs a {kind.kind}, but is given {describe(name)}"
            raise ClipsError("ARGACCES2", message)
        tracing.watch(env, item, function == "watch", [construct])


@builtin("watch", "symbol any*")
def watch(env: Engine, item: str, *names: Value) -> None:
    """Trace an item, such as `facts` or `rules`: in general, or for the constructs named."""
    _switch(env, "watch", item, names)


@builtin("unwatch", "symbol any*")
def unwatch(env: Engine, item: str, *names: Value) -> None:
    """Stop tracing an item."""
    _switch(env, "unwatch", item, names)
