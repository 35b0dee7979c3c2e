"""The syntax of facts among the actions: `assert`, `modify`, `duplicate` and the queries."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from clipsc_runtime.constructs.definitions import REQUIRED, Function, Slot, Template
from clipsc_runtime.language.suggestions import near_misses
from clipsc_runtime.language.values import FACT_ADDRESS, INTEGER, SINGLE

from ..syntax import nodes
from ..syntax.blanks import Hole
from ..syntax.nodes import Call, Expression, symbol_of
from ..syntax.source import Span, error, syntax_error
from . import tree
from .context import check_once
from .expressions import Resolver, check_type, special_form
from .queries import Subject, resolve_query
from .resolutions import Named
from .slots import SlotRules, find_slot
from .types import declared_types


def _fields(resolver: Resolver, items: Sequence[Expression]) -> tree.Body:
    """The values of a slot or an ordered fact. An `=` before a call is allowed, and idle."""
    values = []
    for item, following in zip(items, [*items[1:], None], strict=False):
        if isinstance(item, nodes.Mark):
            raise syntax_error(f"`{item.text}` belongs in a pattern, not in a fact", item.span)
        if type(item) is Hole or symbol_of(item) != "=":
            values.append(resolver.value(item))
        elif not isinstance(following, Call):
            raise syntax_error("in a fact, `=` must be followed by a call", item.span)
    return tuple(values)


def _slots(
    resolver: Resolver, items: Iterable[Expression], template: Template | None
) -> tuple[tree.SlotValues, ...]:
    slots: dict[str, tree.SlotValues] = {}
    for item in items:
        with resolver.context.attempt():
            if not isinstance(item, Call) or item.head is None:
                raise syntax_error("expected a slot here, as in `(name value)`", item.span)
            slot = template and find_slot(template, item.head, item.items[0].span)
            if template and (noted := resolver.context.resolutions):
                noted.note(item.items[0].span, Named.slot(template, item.head))
            check_once(item.head, slots, "slot", item.items[0].span)
            values = _fields(resolver, item.arguments)
            slots[item.head] = tree.SlotValues(item.span, item.head, values)
            if slot and not slot.multifield:
                _check_single(slot, item, values)
            if template and slot and resolver.context.catalog.checks_statically:
                SlotRules.of(slot, template.name, resolver.context.catalog).check(
                    values, slot.multifield, item.span
                )
    return tuple(slots.values())


def _check_single(slot: Slot, item: Call, values: tree.Body) -> None:
    is_multifield = any(getattr(one, "multifield", False) for one in item.arguments)
    if len(values) != 1 or is_multifield or not declared_types(values[0]) & SINGLE:
        raise error("TMPLTDEF2", f"slot `{slot.name}` holds exactly one value", item.span)


def new_fact(resolver: Resolver, node: Expression) -> tree.NewFact:
    """A fact to assert."""
    if not isinstance(node, Call) or node.head is None:
        raise syntax_error("expected a fact here, as in `(relation value...)`", node.span)
    template = resolver.context.relation(node.head, node.items[0].span)
    if template.implied:
        _check_not_slots(resolver, node)
        fields = tree.SlotValues(node.span, "", _fields(resolver, node.arguments))
        return tree.NewFact(node.span, template, (fields,))
    slots = _slots(resolver, node.arguments, template)
    given = {getattr(item, "head", None) or "" for item in node.arguments}
    for misspelt in given - template.positions.keys():  # its error is enough for the slot it means
        given.update(near_misses(misspelt, template.positions)[:1])
    required = (slot.name for slot in template.slots if slot.default_kind == REQUIRED)
    if missing := [f"`{name}`" for name in required if name not in given]:
        message = f"`{template.name}` has no default for {' or '.join(missing)}: give a value"
        raise error("TMPLTRHS1", message, node.span)
    return tree.NewFact(node.span, template, slots)


def _check_not_slots(resolver: Resolver, node: Call) -> None:
    """CLIPS takes the slots of an unknown template for calls; say what is more likely meant."""
    match node.arguments:
        case [Call(head=str(name)) as first, *_] if not resolver.is_function(name, first.span):
            context = resolver.context
            message = f"there is no template `{node.head}`, nor a function `{name}`"
            notes = context.hints(Template.kind, node.head or "") or [
                f"a fact with slots needs a (deftemplate {node.head} ...) before it",
                *context.hints(Function.kind, name, context.builtins),
            ]
            raise error(
                "EXPRNPSR3",
                message,
                node.items[0].span,
                *notes,
                lacks=(Template.kind, node.head or ""),
            )


@special_form("assert")
def _assert(resolver: Resolver, node: Call) -> tree.Node:
    if not node.arguments:
        raise syntax_error("`assert` needs a fact", node.span)
    facts = []
    for fact in node.arguments:
        with resolver.context.attempt():
            facts.append(new_fact(resolver, fact))
    return tree.Assert(node.span, tuple(facts))


@special_form("modify", "duplicate")
def _change(resolver: Resolver, node: Call) -> tree.Node:
    name = node.head or ""
    if not node.arguments:
        raise error("ARGACCES2", f"`{name}` needs a fact", node.span)
    fact = resolver.value(node.items[1])
    check_type(fact, FACT_ADDRESS | INTEGER, name, 1)
    template = known_template(fact)
    if template is not None and template.implied:
        template = None
    return tree.Change(node.span, name, fact, _slots(resolver, node.items[2:], template))


def known_template(fact: tree.Node) -> Template | None:
    """The template of the fact that an expression gives, where that is certain."""
    return fact.var.template if isinstance(fact, tree.Local) and not fact.var.assigned else None


def _template_source(resolver: Resolver, name: str, span: Span) -> tree.Node | None:
    if "::" in name:
        raise error("PRNTUTIL1", "a query cannot name the module of a template", span)
    template = resolver.context.find(Template, name, span)
    return tree.KnownTemplate(span, template) if template else None


_FACTS: Final = Subject(
    noun="template",
    kind=Template.kind,
    find=_template_source,
    types=FACT_ADDRESS,
    repeated_code="FACTQPSR1",
    bind_in_test_code="FACTQPSR2",
    rebound_code="FACTQPSR3",
)


@special_form("any-factp", "find-fact", "find-all-facts")
@special_form("do-for-fact", "do-for-all-facts", "delayed-do-for-all-facts")
def _query(resolver: Resolver, node: Call) -> tree.Node:
    return resolve_query(resolver, node, _FACTS)
