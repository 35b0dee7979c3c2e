"""A rule's conditional elements with their names resolved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.formats.fact_text import RESERVED_RELATIONS
from clipsc_runtime.language import scanner
from clipsc_runtime.language.constraints import UNCONSTRAINED
from clipsc_runtime.language.dialects import CLASSIC

from ..syntax import nodes
from ..syntax.records import record
from ..syntax.source import CompileError, Span, error, syntax_error
from . import tree
from .context import check_once
from .expressions import Resolver
from .object_patterns import object_pattern
from .patterns import ObjectPattern, Pattern, PatternField, SlotPattern, resolve_field
from .resolutions import Named
from .slots import SlotRules, find_slot


@record
class Test:
    expression: tree.Node
    logical: bool


@record
class Not:
    member: Element
    logical: bool


@record
class And:
    members: tuple[Element, ...]


@record
class Or:
    members: tuple[Element, ...]


Element: TypeAlias = Pattern | ObjectPattern | Test | Not | And | Or


def resolve_element(
    resolver: Resolver, node: nodes.Condition, negated: bool = False, logical: bool = False
) -> Element:
    """`exists` and `forall` are spelt out with `not`, and `logical` becomes a mark."""
    with resolver.context.attempt():
        match node:
            case nodes.Test():
                return Test(resolver.value(node.call), logical)
            case nodes.Pattern():
                return _pattern(resolver, node, negated, logical)
        if node.keyword == "logical" and negated:
            raise error("RULELHS1", "`logical` cannot be inside not, exists or forall", node.span)
        negated |= node.keyword in ("not", "exists", "forall")
        logical |= node.keyword == "logical"
        members = tuple(resolve_element(resolver, one, negated, logical) for one in node.members)
        match node.keyword:
            case "or":
                return Or(members)
            case "not":
                return Not(members[0], logical)
            case "exists":
                return Not(Not(And(members), logical), logical)
            case "forall":
                return Not(And((members[0], Not(And(members[1:]), logical))), logical)
        return And(members)
    resolver.scope.excused.update(_named_in(node.span))
    if isinstance(node, nodes.Pattern) and node.address is not None:
        resolver.scope.excused.add(node.address.name)
    return And(())


def _pattern(resolver: Resolver, node: nodes.Pattern, negated: bool, logical: bool) -> Element:
    address = None
    if node.address is not None:
        if negated:
            message = "a pattern inside not, exists or forall matches nothing to bind"
            raise error("RULELHS2", message, node.address.span)
        if node.slots and node.relation.text in RESERVED_RELATIONS - {"object"}:
            message = f"`<-` binds the fact of one pattern, and cannot take `{node.relation.text}`"
            raise syntax_error(message, node.relation.span)
        address = tree.Local(node.address.span, resolver.scope.declare(node.address.name))
        if noted := resolver.context.resolutions:
            noted.declare([node.address], resolver.scope.variables)
    name = node.relation
    if name.text == "object":
        return object_pattern(resolver, node, address, logical)
    template = resolver.context.relation(name.text, name.span)
    if not template.implied:
        if node.constraints:
            message = f"`{name.text}` is a template, so its patterns are made of `(slot ...)`s"
            raise syntax_error(message, node.constraints[0].span)
        return Pattern(node.span, template, _slots(resolver, node, template), address, logical)
    if node.slots and name.text == "declare":
        raise syntax_error("`declare` must come before a rule's patterns", name.span)
    if node.slots:
        note = f"a pattern with slots needs a (deftemplate {name.text} ...) before it"
        notes = resolver.context.hints(Template.kind, name.text) or [note]
        message = f"there is no template `{name.text}`"
        raise error("PRNTUTIL2", message, name.span, *notes, lacks=(Template.kind, name.text))
    fields = tuple(resolve_field(resolver, constraint) for constraint in node.constraints)
    whole = SlotPattern(
        node.span, None, True, fields, SlotRules(f"`{name.text}`", UNCONSTRAINED, {})
    )
    return Pattern(node.span, template, (whole,), address, logical)


def _slots(resolver: Resolver, node: nodes.Pattern, template: Template) -> tuple[SlotPattern, ...]:
    slots: dict[str, SlotPattern] = {}
    for given in node.slots:
        try:
            slot = _slot(resolver, given, template, slots)
        except CompileError as problem:
            resolver.context.note(problem)
            resolver.scope.excused.update(_named_in(given.span))
        else:
            slots[given.name.text] = slot
    return tuple(slots.values())


def _slot(
    resolver: Resolver, given: nodes.SlotPattern, template: Template, earlier: Iterable[str]
) -> SlotPattern:
    slot = find_slot(template, given.name.text, given.name.span)
    if noted := resolver.context.resolutions:
        noted.note(given.name.span, Named.slot(template, slot.name))
    check_once(slot.name, earlier, "slot", given.name.span)
    fields = tuple(resolve_field(resolver, constraint) for constraint in given.constraints)
    if not slot.multifield:
        message = f"slot `{slot.name}` holds exactly one value"
        is_wildcard = bool(fields) and isinstance(given.constraints[0], nodes.Mark)
        if is_wildcard and resolver.context.catalog.dialect is CLASSIC:  # There `$?` will do too.
            fields = (PatternField(fields[0].span, multifield=False), *fields[1:])
        if fields and fields[0].multifield:
            raise error("TMPLTDEF2", message, fields[0].span)
        if len(fields) != 1:
            raise syntax_error(message, fields[1].span if fields else given.span)
    rules = SlotRules.of(slot, template.name, resolver.context.catalog)
    return SlotPattern(given.span, template.positions[slot.name], slot.multifield, fields, rules)


def _named_in(span: Span) -> Iterator[str]:
    """The variables in a part that has an error, any of which it may have been meant to bind."""
    texts = (span.text[token.start : token.end] for token in scanner.scan(span.text))
    return (text.partition("?")[2] for text in texts if text.startswith(("?", "$?")))
