"""Which facts that a program makes can match which of its patterns, as far as constants tell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clipsc_runtime.constructs.definitions import DERIVED, Slot, Template
from clipsc_runtime.language.errors import UNSET
from clipsc_runtime.language.values import MULTIFIELD

from ..semantics import conditions, tree
from ..semantics.patterns import Pattern, PatternField
from ..semantics.types import declared_types
from ..syntax.source import Span
from .fact_origins import FactOrigins


class Assertion(NamedTuple):
    """A fact that an action makes. `slots` has what is known of them, by name."""

    node: tree.NewFact | tree.Change
    template: Template
    slots: dict[str, tree.Body]


def signed_patterns(
    element: conditions.Element, is_positive: bool = True
) -> Iterator[tuple[Pattern, bool]]:
    """Each pattern, and whether a fact that matches it helps the rule to be activated."""
    match element:
        case Pattern():
            yield element, is_positive
        case conditions.Not():
            yield from signed_patterns(element.member, not is_positive)
        case conditions.And() | conditions.Or():
            for member in element.members:
                yield from signed_patterns(member, is_positive)


def _default(slot: Slot, span: Span) -> tree.Body | None:
    value = slot.default_value() if slot.default_kind == DERIVED else slot.default
    values = value if isinstance(value, tuple) else (value,)
    return None if value is UNSET else tuple(tree.Constant(span, one) for one in values)


def _kept(fact: tree.Node, origins: FactOrigins) -> Iterator[tuple[str, tree.Body]]:
    """The slots that the pattern which found a fact gives a constant for."""
    if not isinstance(fact, tree.Local) or fact.var.assigned:
        return
    matched = origins.patterns.get(fact.var, [])
    for slot in matched[0].slots if len(matched) == 1 else ():
        match slot.position, slot.fields:
            case int(at), [PatternField(alternatives=[[term]])] if not term.negated:
                if isinstance(term.value, tree.Constant):
                    yield matched[0].template.slots[at].name, (term.value,)


def assertions(part: tree.Node, origins: FactOrigins) -> Iterator[Assertion]:
    """A change to a fact of an unknown template gives one for each that it may have."""
    if isinstance(part, tree.NewFact | tree.Change):
        given = {slot.name: slot.values for slot in part.slots}
        if isinstance(part, tree.Change):
            for template in origins.templates(part.fact, given):
                yield Assertion(part, template, dict(_kept(part.fact, origins)) | given)
            return
        for slot in part.template.slots:
            if slot.name not in given and (default := _default(slot, part.span)) is not None:
                given[slot.name] = default
        yield Assertion(part, part.template, given)


def _admits(field: PatternField, value: tree.Node) -> bool:
    if not field.alternatives or not isinstance(value, tree.Constant):
        return True
    own = type(value.value), value.value
    return any(
        all(
            ((type(term.value.value), term.value.value) == own) != term.negated
            for term in terms
            if isinstance(term.value, tree.Constant)
        )
        for terms in field.alternatives
    )


def _fits(fields: Sequence[PatternField], values: tree.Body) -> bool:
    """A multifield on either side may stand for any run of the other's."""
    spreads = [bool(declared_types(one) & MULTIFIELD) for one in values]
    waiting, seen = [(0, 0)], set()
    while waiting:
        if (state := waiting.pop()) in seen:
            continue
        seen.add(state)
        at, to = state
        has_field, has_value = at < len(fields), to < len(values)
        if has_field and fields[at].multifield or has_value and spreads[to]:
            waiting += [(at + 1, to)] * has_field + [(at, to + 1)] * has_value
        elif has_field and has_value and _admits(fields[at], values[to]):
            waiting.append((at + 1, to + 1))
    return (len(fields), len(values)) in seen


def _slot_name(pattern: Pattern, position: object) -> str:
    return pattern.template.slots[position].name if isinstance(position, int) else ""


def may_match(made: Assertion, pattern: Pattern) -> bool:
    return made.template is pattern.template and all(
        _fits(slot.fields, made.slots[name])
        for slot in pattern.slots
        if (name := _slot_name(pattern, slot.position)) in made.slots
    )


def may_activate(made: Assertion, pattern: Pattern, is_positive: bool) -> bool:
    """A `modify` can also activate a rule by taking a fact away from its `not`."""
    if is_positive:
        return may_match(made, pattern)
    if not isinstance(made.node, tree.Change) or made.node.name != "modify":
        return False
    changed = {slot.name for slot in made.node.slots}
    tested = (_slot_name(pattern, slot.position) for slot in pattern.slots)
    return made.template is pattern.template and not changed.isdisjoint(tested)
