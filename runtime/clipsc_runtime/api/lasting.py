"""Whether a program calls a built-in function whose effect may outlast a decision.

A function that is given the engine may do anything, unless it is listed here. So a new one is safe.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from ..constructs.catalog import Catalog
from ..constructs.definitions import Template
from ..language.declarations import BUILTINS, Builtin
from ..language.scanner import CONSTANT, scan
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
    "read-number", "get-current-module", "call-next-method", "next-methodp",
    "override-next-method", "/", "format", "explode$", "string-to-field",
})  # fmt: skip
# This does no more than call the function that its first argument names.
_SORT: Final = "sort"


class Calls:
    """The names that follow a `(` in a program, and those that it hands to `sort`.

    `families` are those that its code names.
    """

    def __init__(self, catalog: Catalog, families: Collection[str]) -> None:
        self._builtins, self._families = BUILTINS[catalog.dialect.name], families
        self._heads: set[object] = set()
        self._orders: set[object] = set()  # what `sort` is given; None is a computed name
        self._data = {
            name for one in catalog.every(Template) for name in (one.name, *one.positions)
        }
        self._verdict = -1, False
        for construct in constructs_with_code(catalog):
            head: object = None
            opens = False
            for token in scan(construct.text or ""):
                if head == _SORT:
                    self._orders.add(token.value if token.kind == CONSTANT else None)
                head, opens = token.value if opens else None, token.kind == "("
                self._heads.add(head)
        for generic in catalog.existing("defgeneric"):
            self._heads.add(generic.name)
            if generic.name == _SORT:  # A method can pass any name on to the built-in.
                self._orders.add(None)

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
        if name not in self._heads or (name in self._data and family not in self._families):
            return False
        if name != _SORT:
            return not _passes(builtin)
        if None in self._orders:
            return True
        callees = [self._builtins.get(str(order)) for order in self._orders]
        return not all(map(_passes, filter(None, callees)))


def _passes(builtin: Builtin) -> bool:
    is_listed = builtin.name in _PASSING or builtin.family in _PASSING_FAMILIES
    return is_listed or not builtin.needs_engine
