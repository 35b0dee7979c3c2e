"""Which program a state belongs to: a digest of each construct's pretty-printed text."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

from ..constructs.catalog import Catalog, Construct, Module
from ..operations.construct_kinds import KINDS, members


def definitions(catalog: Catalog) -> Iterator[tuple[str, list[Construct | Module]]]:
    """What the program defines, by kind and name. Handlers and methods go with their owner."""
    for module in catalog.modules.values():
        if module.origin is not None:
            yield f"defmodule {module.name}", [module]
    for kind in KINDS:
        for construct in catalog.existing(kind):
            parts = [one for one in (construct, *members(construct)) if one.origin is not None]
            if parts:
                yield f"{kind} {construct.full_name}", list(parts)


def identity(catalog: Catalog) -> dict[str, str]:
    return {name: _digest(parts) for name, parts in definitions(catalog)}


def _digest(parts: list[Construct | Module]) -> str:
    text = "\n".join(sorted((part.text or "").strip() for part in parts))
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:16]


def difference(saved: dict[str, str], catalog: Catalog) -> str | None:
    """The first way in which a catalog's program is not the saved one, in words."""
    present = identity(catalog)
    for label in {**saved, **present}:
        kind, _, name = label.partition(" ")
        if label not in present:
            return f"{kind} `{name}` is not defined here"
        if label not in saved:
            return f"that one has no {kind} `{name}`"
        if saved[label] != present[label]:
            return f"{kind} `{name}` is different"
    return None
