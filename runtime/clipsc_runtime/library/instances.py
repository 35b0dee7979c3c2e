"""Functions on instances: making, listing, naming and deleting them, and editing multislots."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Module
from ..language.declarations import Family
from ..language.dialects import CLASSIC
from ..language.errors import ClipsError
from ..language.values import (
    INSTANCE_ADDRESS,
    INSTANCE_NAME,
    TYPE_NAMES,
    InstanceName,
    Multifield,
    Value,
    flatten,
    text_of,
    type_of,
)
from . import multifields
from .forms import declare_form
from .listings import total

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class, ClassSlot
    from ..objects.instances import Instance

builtin = Family("instances")

_DELAYING_FORMS: Final = {
    "make-instance": "Make an instance: `(make-instance name of CLASS (slot value)...)`.",
    "initialize-instance": "Give an instance's slots their defaults again, or other values.",
    "modify-instance": "Write slots of an instance directly.",
    "message-modify-instance": "Write slots of an instance by `put-` messages.",
    "duplicate-instance": "Copy an instance directly, with some slots changed.",
    "message-duplicate-instance": "Copy an instance by `put-` messages and `init`.",
}
FORMS: Final = _DELAYING_FORMS | {
    f"active-{name}": f"As `{name}`, but patterns are matched after each slot."
    for name in _DELAYING_FORMS
}
_INSTANCE: Final = "instance|name|symbol"

for _name, _description in FORMS.items():
    declare_form(_name, _description)

classic: Final = partial(builtin, dialects=[CLASSIC.name])


def _self(env: Engine, function: str) -> Instance:
    """The instance whose message-handler calls a function."""
    return env.objects.messages.own_instance(function)


@builtin("init-slots", "", "any")
def init_slots(env: Engine) -> Value:
    """In an `init` handler, give their defaults to the slots that have no override."""
    return env.objects.store.init_slots(_self(env, "init-slots"))


@builtin("delete-instance", "", "boolean")
def delete_instance(env: Engine) -> bool:
    """In a message-handler, delete its instance without a message."""
    return env.objects.store.delete(_self(env, "delete-instance"))


@builtin("ppinstance")
def ppinstance(env: Engine) -> None:
    """In a message-handler, print the slots of its instance."""
    env.objects.store.print(_self(env, "ppinstance"))


@builtin("unmake-instance", f"{_INSTANCE} {_INSTANCE}*", "boolean")
def unmake_instance(env: Engine, *instances: Value) -> bool:
    """Send `delete` to instances, or with `*` to all, and say whether they are gone."""
    store, gone = env.objects.store, True
    for value in instances:
        if isinstance(value, str) and text_of(value) == "*" and store.find(value) is None:
            return store.delete_all() and gone
        gone &= store.unmake(store.resolve(value, "unmake-instance"))
    return gone


def _listed(module: Module, name: str, inherit: bool) -> Iterable[Class]:
    """Only the module's own classes can be named, and without their module."""
    table: dict[str, Class] = module.tables["defclass"]
    if name not in table:
        return table.values() if name == "*" else []
    return table[name].descendants() if inherit else [table[name]]


@builtin("instances", "symbol? symbol? symbol?")
def instances(
    env: Engine, module: str | None = None, name: str = "*", inherit: str | None = None
) -> None:
    """List the instances that a module sees, or with `*` all; or those of one class."""
    catalog, store = env.catalog, env.objects.store
    current, everywhere = catalog.current, module == "*"
    if module is not None and not everywhere and module not in catalog.modules:
        raise ClipsError("ARGACCES2", f"`instances` needs a module, but there is no `{module}`")
    chosen = (
        list(catalog.modules.values()) if everywhere else [catalog.modules[module or current.name]]
    )
    if name != "*" and not any(name in one.tables["defclass"] for one in chosen):
        raise ClipsError("CLASSFUN1", f"there is no class `{name}` in module `{module}`")
    if inherit not in (None, "inherit"):
        raise ClipsError("ARGACCES2", f"only `inherit` can follow the class, but not `{inherit}`")
    seen: set[Class] = set()
    lines, count = [], 0
    try:
        for listed in chosen:
            catalog.current = listed
            if name == "*" and not everywhere:
                found = store.in_scope()
            else:
                classes = [cls for cls in _listed(listed, name, bool(inherit)) if cls not in seen]
                seen.update(classes)
                found = [instance for cls in classes for instance in cls.instances]
            lines += [f"{catalog.current.name}:\n"] * everywhere
            lines += [f"{'   ' * everywhere}{store.heading(instance)}\n" for instance in found]
            count += len(found)
    finally:
        catalog.current = current
    env.write("".join(lines) + total(count, "instance"))


@builtin("class", "any", "any")
def class_name(env: Engine, value: Value) -> str:
    """The name of the class of an instance, or of any other value."""
    if value is None:
        raise ClipsError("INSCOM1", "`class` is given no value")
    if instancep(value):
        return env.objects.store.resolve(value, "class").cls.name
    return TYPE_NAMES[type_of(value)]


@builtin("instancep", "any", "boolean", total=True)
def instancep(value: Value) -> bool:
    """Whether a value is an instance name or an instance address."""
    return bool(type_of(value) & (INSTANCE_NAME | INSTANCE_ADDRESS))


@builtin("instance-addressp", "any", "boolean", total=True)
def instance_addressp(value: Value) -> bool:
    """Whether a value is an instance address."""
    return type_of(value) == INSTANCE_ADDRESS


@builtin("instance-namep", "any", "boolean", total=True)
def instance_namep(value: Value) -> bool:
    """Whether a value is an instance name."""
    return type(value) is InstanceName


@builtin("instance-existp", _INSTANCE, "boolean", total=True)
def instance_existp(env: Engine, instance: Value) -> bool:
    """Whether a name or an address is that of a present instance."""
    if isinstance(instance, str):
        return env.objects.store.find(instance) is not None
    return getattr(instance, "alive", False)


@builtin("instance-address", f"{_INSTANCE} name|symbol?", "instance|boolean")
def instance_address(env: Engine, first: Value, name: str | None = None) -> Value:
    """The address of an instance. A module, or `*` for any in scope, may come before its name."""
    store, catalog = env.objects.store, env.catalog
    if name is None:
        return store.resolve(first, "instance-address")
    if first != "*" and first not in catalog.modules:
        raise ClipsError("ARGACCES2", f"`instance-address` finds no module `{text_of(first)}`")
    # After a module, 6.4 takes only a name in brackets.
    named = type(name) is InstanceName or catalog.dialect is CLASSIC
    found = store.find_in(catalog.modules.get(first), name) if named else None
    if found is None:
        raise ClipsError("INSFUN2", f"`instance-address` finds no instance [{name}] in `{first}`")
    return found


@builtin("instance-name", _INSTANCE, "name|boolean")
def instance_name(env: Engine, instance: Value) -> Value:
    """The name of an instance."""
    return env.objects.store.resolve(instance, "instance-name").name


@builtin("symbol-to-instance-name", "symbol", "any", total=True)
def symbol_to_instance_name(symbol: str) -> InstanceName:
    """The instance name with the text of a symbol."""
    return InstanceName(symbol)


@builtin("instance-name-to-symbol", "name|symbol", "symbol", total=True)
def instance_name_to_symbol(name: str) -> str:
    """The symbol with the text of an instance name."""
    return text_of(name)


def _multislot(env: Engine, instance: Instance, name: str) -> tuple[ClassSlot, Multifield]:
    slot = env.objects.store.slot_of(instance, name)
    if not slot.slot.multifield:
        raise ClipsError("INSMULT1", f"slot `{name}` of {instance.label} is no multislot", "FALSE")
    return slot, instance.slots[name]  # type: ignore[return-value]


def _inserted(fields: Multifield, position: int, *values: Value) -> Multifield:
    if position < 1:
        raise ClipsError("MULTIFUN1", f"there is no position {position} to insert at", "FALSE")
    return fields[: position - 1] + flatten(values) + fields[position - 1 :]


def _by_message(
    env: Engine, function: str, target: Value, name: str, edit: Callable[..., Value], *how: Value
) -> Value:
    instance = env.objects.store.resolve(target, function)
    slot, fields = _multislot(env, instance, name)
    try:
        edited = edit(fields, *how)
    except ClipsError as error:
        gives_fields = edit is multifields.delete and env.catalog.dialect is not CLASSIC
        error.value = () if gives_fields else "FALSE"
        raise
    return env.objects.store.send(instance, slot.override_message, edited)


def _directly(
    env: Engine, function: str, name: str, edit: Callable[..., Value], *how: Value
) -> bool:
    instance = _self(env, function)
    slot, fields = _multislot(env, instance, name)
    env.objects.store.put(instance, slot, edit(fields, *how))
    return True


@classic("mv-slot-insert", f"{_INSTANCE} symbol integer any any*", "any")
@builtin("slot-insert$", f"{_INSTANCE} symbol integer any any*", "any")
def slot_insert(env: Engine, instance: Value, slot: str, *how: Value) -> Value:
    """Put values into a multislot before a position, by a `put-` message."""
    return _by_message(env, "slot-insert$", instance, slot, _inserted, *how)


@classic("mv-slot-replace", f"{_INSTANCE} symbol integer integer any any*", "any")
@builtin("slot-replace$", f"{_INSTANCE} symbol integer integer any any*", "any")
def slot_replace(env: Engine, instance: Value, slot: str, *how: Value) -> Value:
    """Put values in place of a range of a multislot's fields, by a `put-` message."""
    return _by_message(env, "slot-replace$", instance, slot, multifields.replace, *how)


@classic("mv-slot-delete", f"{_INSTANCE} symbol integer integer", "any")
@builtin("slot-delete$", f"{_INSTANCE} symbol integer integer", "any")
def slot_delete(env: Engine, instance: Value, slot: str, *how: Value) -> Value:
    """Remove a range of a multislot's fields, by a `put-` message."""
    return _by_message(env, "slot-delete$", instance, slot, multifields.delete, *how)


@classic("direct-mv-insert", "symbol integer any any*", "boolean")
@builtin("slot-direct-insert$", "symbol integer any any*", "boolean")
def slot_direct_insert(env: Engine, slot: str, *how: Value) -> bool:
    """In a message-handler, put values into a multislot before a position."""
    return _directly(env, "slot-direct-insert$", slot, _inserted, *how)


@classic("direct-mv-replace", "symbol integer integer any any*", "boolean")
@builtin("slot-direct-replace$", "symbol integer integer any any*", "boolean")
def slot_direct_replace(env: Engine, slot: str, *how: Value) -> bool:
    """In a message-handler, put values in place of a range of a multislot's fields."""
    return _directly(env, "slot-direct-replace$", slot, multifields.replace, *how)


@classic("direct-mv-delete", "symbol integer integer", "boolean")
@builtin("slot-direct-delete$", "symbol integer integer", "boolean")
def slot_direct_delete(env: Engine, slot: str, *how: Value) -> bool:
    """In a message-handler, remove a range of a multislot's fields."""
    return _directly(env, "slot-direct-delete$", slot, multifields.delete, *how)
