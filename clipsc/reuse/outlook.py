"""The outlook of a catalog: a short key for all in it that the code of a form can depend on."""

from __future__ import annotations

from hashlib import blake2b
from typing import TypeAlias

from clipsc_runtime.constructs.catalog import Catalog, Construct, Module
from clipsc_runtime.constructs.definitions import Function, Global, Slot, Template
from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.objects.classes import Class

from ..codegen.literals import has_literal, literal

Outlook: TypeAlias = tuple[bytes, str, str, str, bool, bool]


def outlook_of(catalog: Catalog) -> Outlook:
    """Catalogs that have been through the same changes, and have the same settings, agree in it."""
    for changed, present in catalog.changes:
        news = ascii((catalog.digest, present, _description(changed)))
        catalog.digest = blake2b(news.encode(), digest_size=20).digest()
    catalog.changes.clear()
    return (
        catalog.digest,
        catalog.dialect.name,
        catalog.current.name,
        catalog.class_defaults,
        catalog.sequence_operator,
        catalog.checks_statically,
    )


def _description(changed: Construct | Module) -> object:
    if isinstance(changed, Module):
        return changed.name, changed.imports, changed.exports
    name = changed.kind, changed.module.name, changed.name
    if isinstance(changed, Global):
        return name
    if isinstance(changed, Function):
        return name, changed.least, changed.most, changed.extern
    slots: list[Slot] = []
    if isinstance(changed, Template):
        slots += changed.slots
    elif isinstance(changed, Class):
        slots += (one.slot for one in changed.slots.values())
    # A static default may have been computed from anything, and code may hold its value.
    defaults = [literal(slot.default) if has_literal(slot.default) else None for slot in slots]
    origin = changed.origin
    modes = origin and (origin.sequence_operator, origin.conservative)
    return name, changed.text, defaults, modes


def is_occupied(catalog: Catalog, kind: str, module: str, name: str) -> bool:
    """Whether a construct is in the way of a new one, by a use that the outlook does not show."""
    home = catalog.modules.get(module)
    if home is None or kind in (Function.kind, Global.kind):
        return False
    old: Construct | None = home.tables[Generic.kind if kind == "defmethod" else kind].get(name)
    if isinstance(old, Generic):
        return old.is_executing()
    return old is not None and old.in_use()
