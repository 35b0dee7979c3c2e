"""Whether a program calls a built-in function whose effect may outlast a decision.

A function that is given the engine may do anything, unless it is listed here. So a new one is safe.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from ..constructs.catalog import Catalog
from ..constructs.definitions import Template
from ..language.declarations import BUILTINS, Builtin
from ..language.scanner import scan
from ..records.usage import constructs_with_code

# What these change, a reset or `decide` itself puts back.
_PASSING_FAMILIES: Final = frozenset({
    "error_value", "externs", "formatting", "generators", "multifields", "predicates", "printing",
    "strings", "transcendental",
})  # fmt: skip
_PASSING: Final = frozenset({
    "run", "halt", "focus", "get-focus", "pop-focus", "get-focus-stack", "clear-focus-stack",
    "agenda", "facts", "retract", "get-fact-list", "fact-index", "fact-existp", "fact-relation",
    "fact-slot-names", "fact-slot-value", "ppfact", "open", "close", "flush", "read", "readline",
    "read-number", "sort", "get-current-module", "call-next-method", "next-methodp",
    "override-next-method", "/", "format", "explode$", "string-to-field",
})  # fmt: skip


class Calls:
    """The names that follow a `(` or a `sort` in a program. `families` are those that it names."""

    def __init__(self, catalog: Catalog, families: Collection[str]) -> None:
        self._builtins, self._families = BUILTINS[catalog.dialect.name], families
        self._heads: set[object] = set()
        self._data = {
            name for one in catalog.every(Template) for name in (one.name, *one.positions)
        }
        self._verdict = -1, False
        for construct in constructs_with_code(catalog):
            before: object = None
            for token in scan(construct.text or ""):
                if before in ("(", "sort"):
                    self._heads.add(token.value)
                before = token.value
        self._heads.update(generic.name for generic in catalog.existing("defgeneric"))

    def may_last(self) -> bool:
        """Of the functions that are loaded, since no other has been called."""
        count, verdict = self._verdict
        if count != len(self._builtins):
            loaded = list(self._builtins.values())
            verdict = any(map(self._lasts, loaded))
            self._verdict = len(loaded), verdict
        return verdict

    def _lasts(self, builtin: Builtin) -> bool:
        name, family = builtin.name, builtin.family
        is_called = name in self._heads and (name not in self._data or family in self._families)
        passes = name in _PASSING or family in _PASSING_FAMILIES
        return is_called and builtin.needs_engine and not passes
