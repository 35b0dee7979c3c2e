"""A cache key for everything in a catalog that can affect how a form is checked or compiled."""

from __future__ import annotations

from hashlib import blake2b
from typing import Final, TypeAlias

from clipsc_runtime.constructs.catalog import Catalog, Construct, Module
from clipsc_runtime.constructs.definitions import Function, Global, Template
from clipsc_runtime.generics.dispatch import Generic, Method
from clipsc_runtime.objects.classes import Class, ClassSlot
from clipsc_runtime.objects.handlers import Handler

from ..codegen.literals import literal

CatalogKey: TypeAlias = tuple[bytes, str, str, str, bool, bool]
_PLAIN: Final = frozenset({str, bytes, int, bool, type(None)})  # `ascii` tells these apart


def key_of(catalog: Catalog) -> CatalogKey:
    """A digest of the catalog's changes so far, and its present settings."""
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
    """What the checker can learn of a definition. Its pretty-printed text would round floats."""
    if isinstance(changed, Module):
        return changed.name, changed.imports, changed.exports
    seen: tuple[object, ...] = ()
    match changed:
        case Function():
            seen = changed.least, changed.most, changed.extern
        case Template():
            # Only messages name the places of a template's constraints, and none is kept.
            seen = changed.implied, *(slot._replace(places=()) for slot in changed.slots)
        case Class():
            seen = changed.superclasses, changed.abstract, changed.reactive, changed.own_slots
        case Handler():
            seen = changed.cls, changed.role, changed.least, changed.most
        case Method():
            seen = changed.index, changed.signature, changed.system
    return changed.kind, changed.module.name, changed.name, _exact(seen)


def _exact(part: object) -> object:
    """A value as generated code would hold it. Of what code cannot hold, only the type counts."""
    if isinstance(part, tuple):
        return [one if type(one) in _PLAIN else _exact(one) for one in part]
    if isinstance(part, Construct):
        return part.kind, part.module.name, part.name
    if isinstance(part, ClassSlot):  # whose `value` is the state of a shared slot
        return {name: _exact(one) for name, one in vars(part).items() if name != "value"}
    if isinstance(part, str | bytes | int | float | None):
        return type(part).__name__, literal(part)
    return ("code",) if callable(part) else (type(part).__name__,)


def is_occupied(catalog: Catalog, kind: str, module: str, name: str) -> bool:
    """Whether a construct in use prevents a new one of its name, which the key does not show."""
    home = catalog.modules.get(module)
    if home is None or kind in (Function.kind, Global.kind):
        return False
    old: Construct | None = home.tables[Generic.kind if kind == "defmethod" else kind].get(name)
    if isinstance(old, Generic):
        return old.is_executing()
    return old is not None and old.in_use()
