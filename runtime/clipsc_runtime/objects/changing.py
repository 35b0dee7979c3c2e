"""Modifies and duplicates instances. Each sends a message, whose system handler does the work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..language.declarations import argument
from ..language.dialects import CLASSIC
from ..language.errors import UNSET, ClipsError, Halted
from ..language.values import ExternalAddress, InstanceName, Value, Values, describe
from .classes import ClassSlot
from .instances import Instance
from .making import build, override_value

if TYPE_CHECKING:
    from .store import Store


def request(
    store: Store,
    message: str,
    active: bool,
    overrides: Sequence[Values],
    target: Value,
    name: Value = UNSET,
) -> Value:
    """Run one of the forms of `modify-instance` and `duplicate-instance`."""
    function = message.removeprefix("direct-") + "-instance"
    for override in overrides:
        if type(override[0]) is not str:
            problem = f"`{function}` needs the name of a slot, but has {describe(override[0])}"
            raise ClipsError("ARGACCES2", problem)
    instance = store.resolve(target, function)
    arguments: Values = (ExternalAddress(overrides),)
    if "duplicate" in message:
        if name is UNSET:
            name = store.env.unused_gensym()
        name = argument(name, "symbol|name", function, 2)
        classic = store.env.catalog.dialect is CLASSIC  # 6.30 never passes the name as a symbol
        arguments = (InstanceName(name) if classic else name, *arguments)
    delayed = active or store.patterns.delay(True)
    outer, store.requested = store.requested, overrides
    try:
        if len(arguments) == 1:
            return store.messages.send_one(instance, message, arguments[0])
        return store.send(instance, message, *arguments)
    finally:
        store.requested = outer
        if not delayed:
            store.patterns.delay(False)


def _accept(store: Store, instance: Instance, function: str, code: str) -> Sequence[Values]:
    """The overrides of the request that a system handler serves, which it can do only once."""
    overrides, store.requested = store.requested, None
    if overrides is None:
        raise ClipsError(code, f"this message can be sent only by `{function}`")
    store.resolve(instance, function)
    return overrides


def _write(store: Store, instance: Instance, slot: ClassSlot, value: Value, sends: bool) -> None:
    if sends:
        store.messages.send_one(instance, slot.override_message, () if value is UNSET else value)
    else:
        store.put(instance, slot, value)


def modify(store: Store, instance: Instance, sends: bool) -> Value:
    for override in _accept(store, instance, "modify-instance", "INSMODDP1"):
        slot = store.slot_of(instance, override[0])  # type: ignore[arg-type]
        _write(store, instance, slot, override_value(override[1:]), sends)
    return "TRUE"


def duplicate(store: Store, source: Instance, name: Value, sends: bool) -> Value:
    overrides = _accept(store, source, "duplicate-instance", "INSMODDP2")
    if InstanceName(name) == source.name:
        raise ClipsError("INSMODDP3", f"a copy of {source.label} needs another name")
    copy = build(store, name, source.cls, sends)
    if copy is None:
        return "FALSE"
    try:
        for override in overrides:
            slot = store.slot_of(copy, override[0])  # type: ignore[arg-type]
            _write(store, copy, slot, override_value(override[1:]), sends)
            copy.overridden += (slot.name,)
        for slot in copy.cls.slots.values():
            if slot.shared or slot.name in copy.overridden:
                continue
            value = source.slots[slot.name]
            if sends and type(value) is tuple and value:  # Each field is an argument of its own.
                store.send(copy, slot.override_message, *value)
            else:
                _write(store, copy, slot, value, sends)
    except Exception:
        store.delete(copy)
        raise
    if sends:
        copy.overridden, copy.initializing = tuple(copy.slots), True
        store.send(copy, "init")
    if not copy.alive:
        raise Halted()
    return copy.name
