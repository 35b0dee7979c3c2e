"""The call hierarchy: calls of functions, and the rules that an `assert` can activate."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Final

from lsprotocol import types

from ..semantics import tree
from ..semantics.definitions import Definition, RuleDefinition
from ..semantics.generics import GenericDefinition
from ..semantics.patterns import Pattern
from ..semantics.resolutions import Named
from ..syntax.pretty import one_line
from ..syntax.source import Span
from .documents import Document
from .fact_flow import Assertion, assertions, may_activate, may_match, signed_patterns
from .features import Feature
from .index import Index, index_of
from .mentions import Mention, Start, holds, start_of
from .navigation import cursor_of
from .workspace import Workspace

_KINDS: Final = {
    "defrule": types.SymbolKind.Event,
    "deffacts": types.SymbolKind.Array,
    "defglobal": types.SymbolKind.Variable,
    "defmethod": types.SymbolKind.Method,
    "defmessage-handler": types.SymbolKind.Method,
}
_CALLED: Final = ("deffunction", "defgeneric", "message")


class _Unit:
    """A definition or a command, with what it matches, asserts and calls."""

    def __init__(self, index: Index, definition: Definition, inside: list[Mention]) -> None:
        self.header = definition.header
        own = next((one for one in inside if one.defines), None)
        is_named = own is not None and self.header.kind != "command"
        self.name = own.span if own and is_named else self.header.span
        self.named = own.meanings[0] if own and is_named else None
        self.calls = [one for one in inside if one.kind in _CALLED and not one.defines]
        self.patterns: list[tuple[Pattern, bool]] = []
        if isinstance(definition, RuleDefinition):
            self.patterns += signed_patterns(definition.conditions)
        parts = tree.walk(*definition.actions)
        self.made = [one for part in parts for one in assertions(part, index.origins)]


_Links = Iterable[tuple[_Unit, Span]]


class _Graph:
    def __init__(self, index: Index) -> None:
        self.index = index
        mentions, starts = index.mentions.by_start, sorted(index.mentions.by_start)
        units: dict[object, _Unit] = {}
        for one in index.program.definitions:
            header, first = one.header, start_of(one.header.span)
            low, high = (bisect_left(starts, at) for at in (first, (first[0], header.span.end)))
            is_one_of_many = header.kind == "command" or isinstance(one, GenericDefinition)
            key = first if is_one_of_many else (header.kind, header.module, header.name)
            units[key] = _Unit(index, one, [mentions[at] for at in starts[low:high]])
        self.units = list(units.values())  # without those that a later one replaces

    @cached_property
    def _by_name(self) -> dict[object, list[_Unit]]:
        found: dict[object, list[_Unit]] = {}
        for unit in self.units:
            found.setdefault(unit.named, []).append(unit)
        return found

    def callees(self, call: Mention) -> list[_Unit]:
        return self._by_name.get(call.meanings[0], [])

    def _made_through(self, calls: Iterable[Mention]) -> Iterator[tuple[Assertion, Span]]:
        """What some calls may assert, however deep down, each with its call."""
        for call in calls:
            reached = list(self.callees(call))
            seen = set(reached)
            for unit in reached:
                yield from ((made, call.span) for made in unit.made)
                new = {one: None for inner in unit.calls for one in self.callees(inner)}
                reached += [one for one in new if one not in seen]
                seen.update(new)

    def made_by(self, unit: _Unit) -> list[tuple[Assertion, Span]]:
        own = [(made, made.node.span) for made in unit.made]
        is_function = isinstance(unit.named, Named) and unit.named.kind in _CALLED
        return own if is_function else [*own, *self._made_through(unit.calls)]

    def suppliers(self, patterns: list[Pattern]) -> _Links:
        for unit in self.units if patterns else ():
            for made, span in self.made_by(unit):
                if any(may_match(made, pattern) for pattern in patterns):
                    yield unit, span

    def activated(self, facts: list[tuple[Assertion, Span]]) -> _Links:
        for unit in self.units:
            for made, span in facts:
                if any(may_activate(made, *signed) for signed in unit.patterns):
                    yield unit, span

    def at(self, cursor: Start) -> list[tuple[_Unit, Span | None]]:
        """What the cursor is on: a unit, and a pattern or fact unless it is all of the unit."""
        mention = self.index.mentions.at(cursor)
        if mention and mention.kind in _CALLED and (called := self.callees(mention)):
            return [
                (unit, None) for unit in called if unit.name == mention.span or not mention.defines
            ]
        for unit in self.units:
            if holds(unit.header.span, cursor):
                spans = [one.span for one, _ in unit.patterns] + [m.node.span for m in unit.made]
                around = [span for span in spans if holds(span, cursor)]
                if around:
                    return [(unit, max(around, key=lambda span: span.start))]
                return [(unit, span) for span in self._asserted_at(cursor)] or [(unit, None)]
        return []

    def _asserted_at(self, cursor: Start) -> list[Span]:
        """The facts of the `assert` that the cursor is on."""
        found = (one for one in self.index.parts if isinstance(one, tree.Assert))
        return next(([f.span for f in one.facts] for one in found if holds(one.span, cursor)), [])

    def incoming(self, unit: _Unit, part: Span | None) -> _Links:
        if part is not None:
            yield from self.suppliers([one for one, _ in unit.patterns if one.span == part])
            yield from ((unit, part) for made in unit.made if made.node.span == part)
            return
        if unit.patterns:
            for other in self.units:
                for made, span in self.made_by(other):
                    if any(may_activate(made, *signed) for signed in unit.patterns):
                        yield other, span
        for other in self.units:
            yield from ((other, one.span) for one in other.calls if unit in self.callees(one))

    def outgoing(self, unit: _Unit, part: Span | None) -> _Links:
        made = self.made_by(unit)
        yield from self.activated([one for one in made if part in (None, one[1])])
        if part is None:
            yield from ((one, call.span) for call in unit.calls for one in self.callees(call))
        else:
            yield from ((unit, part) for one, _ in unit.patterns if one.span == part)


def _item(
    workspace: Workspace, origin: str, unit: _Unit, part: Span | None = None
) -> types.CallHierarchyItem | None:
    """`origin` is the document whose program it is in."""
    header = unit.header
    if (uri := workspace.uri(header.span.source)) is None:
        return None
    name, detail = header.name, header.kind
    kind = _KINDS.get(header.kind, types.SymbolKind.Function)
    if header.module != "MAIN":
        detail += f" in {header.module}"
    if part is not None:
        name, detail, kind = one_line(part), f"in {header.name}", types.SymbolKind.Object
    whole, chosen = workspace.range(part or header.span), workspace.range(part or unit.name)
    data = [origin, *start_of(header.span), None if part is None else part.start]
    return types.CallHierarchyItem(name, kind, uri, whole, chosen, detail=detail, data=data)


def prepare(
    workspace: Workspace, document: Document, params: types.CallHierarchyPrepareParams
) -> list[types.CallHierarchyItem] | None:
    found = _Graph(index_of(workspace, document)).at(cursor_of(document, params.position))
    return list(filter(None, (_item(workspace, document.uri, *one) for one in found))) or None


def _linked(
    workspace: Workspace,
    item: types.CallHierarchyItem,
    follow: Callable[[_Graph, _Unit, Span | None], _Links],
) -> Iterator[tuple[types.CallHierarchyItem, list[types.Range]]]:
    """Nothing is linked to an item that an edit has moved."""
    match item.data:
        case [str(origin), name, start, offset] if origin in workspace.documents:
            graph = _Graph(index_of(workspace, workspace.documents[origin]))
        case _:
            return
    linked: dict[_Unit, dict[Span, None]] = {}
    for unit in graph.units:
        if start_of(unit.header.span) == (name, start):
            spans = [one.span for one, _ in unit.patterns] + [one.node.span for one in unit.made]
            part = next((span for span in spans if span.start == offset), None)
            for other, span in follow(graph, unit, part) if part or offset is None else ():
                linked.setdefault(other, {})[span] = None
    for other, places in linked.items():
        if found := _item(workspace, origin, other):
            yield found, list(map(workspace.range, places))


def incoming(
    workspace: Workspace, params: types.CallHierarchyIncomingCallsParams
) -> list[types.CallHierarchyIncomingCall]:
    found = _linked(workspace, params.item, _Graph.incoming)
    return [types.CallHierarchyIncomingCall(*one) for one in found]


def outgoing(
    workspace: Workspace, params: types.CallHierarchyOutgoingCallsParams
) -> list[types.CallHierarchyOutgoingCall]:
    found = _linked(workspace, params.item, _Graph.outgoing)
    return [types.CallHierarchyOutgoingCall(*one) for one in found]


FEATURES: Final = [
    Feature(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, prepare),
    Feature(types.CALL_HIERARCHY_INCOMING_CALLS, incoming, of_document=False),
    Feature(types.CALL_HIERARCHY_OUTGOING_CALLS, outgoing, of_document=False),
]
