"""Object patterns: which classes can satisfy one, and what their slots may hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_, or_
from typing import Final

from clipsc_runtime.constructs.definitions import Slot
from clipsc_runtime.language.constraints import Constraint
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import INSTANCE_NAME, SINGLE, SYMBOL
from clipsc_runtime.objects.classes import Class, find_class

from ..syntax import nodes
from ..syntax.source import Span, error, syntax_error
from . import tree
from .context import Context
from .domains import Domain
from .expressions import Resolver
from .patterns import (
    CLASS,
    NAME,
    CheckedTerm,
    ObjectPattern,
    PatternField,
    SlotPattern,
    resolve_field,
)
from .slots import SlotRules

_ATTRIBUTE_TYPES: Final = {CLASS: SYMBOL, NAME: INSTANCE_NAME}


def object_pattern(
    resolver: Resolver, node: nodes.Pattern, address: tree.Local | None, logical: bool
) -> ObjectPattern:
    """Each attribute in turn narrows the classes, from all the reactive ones in scope."""
    context = resolver.context
    every = classes = _reactive_classes(context)
    if not every:
        message = "no class here has instances that a pattern can match"
        note = "define a concrete, reactive class before the rule"
        raise error("OBJRTBLD1", message, node.relation.span, note)
    if node.constraints:
        message = "an object pattern is made of `(is-a ...)`, `(name ...)` and `(slot ...)`s"
        raise syntax_error(message, node.constraints[0].span)
    slots: dict[str, SlotPattern] = {}
    for given in node.slots:
        name = given.name.text
        if name in slots:
            raise error("OBJRTBLD4", f"`{name}` is given twice", given.name.span)
        if name not in _ATTRIBUTE_TYPES:
            classes = _with_slot(classes, given.name)
            slots[name] = _slot(resolver, given, classes)
            continue
        slots[name] = _attribute(resolver, given)
        if name == CLASS:
            field, named = _class_restriction(context, slots[name].fields[0], every)
            slots[name] = replace(slots[name], fields=(field,))
            classes = [cls for cls in classes if cls in named]
            if not classes:
                message = "none of these classes has the slots that come before"
                raise error("OBJRTBLD1", message, given.span)
    return ObjectPattern(node.span, tuple(classes), tuple(slots.values()), address, logical)


def _reactive_classes(context: Context) -> list[Class]:
    catalog = context.catalog
    every = (
        one for module in catalog.modules.values() for one in module.tables[Class.kind].values()
    )
    return [cls for cls in every if cls.reactive and not cls.abstract and catalog.sees(cls)]


def _with_slot(classes: Sequence[Class], name: nodes.Name) -> list[Class]:
    having = [cls for cls in classes if name.text in cls.slots]
    if reacting := [cls for cls in having if cls.slots[name.text].reactive]:
        return reacting
    if having:
        raise error("OBJRTBLD2", f"slot `{name.text}` is non-reactive", name.span)
    notes = did_you_mean(name.text, {slot: None for cls in classes for slot in cls.slots})
    message = f"no class that this pattern can match has a slot `{name.text}`"
    raise error("OBJRTBLD2", message, name.span, *notes)


def _fields(
    resolver: Resolver, given: nodes.SlotPattern, multifield: bool
) -> tuple[PatternField, ...]:
    fields = tuple(resolve_field(resolver, constraint) for constraint in given.constraints)
    if not multifield and len(fields) != 1:
        message = f"`{given.name.text}` holds exactly one value"
        raise syntax_error(message, fields[1].span if fields else given.span)
    return fields


def _attribute(resolver: Resolver, given: nodes.SlotPattern) -> SlotPattern:
    name, fields = given.name.text, _fields(resolver, given, False)
    if fields[0].multifield:
        raise syntax_error(f"`{name}` holds exactly one value", fields[0].span)
    rules = SlotRules(f"`{name}`", Constraint(_ATTRIBUTE_TYPES[name]), {})
    return SlotPattern(given.span, name, False, fields, rules)


def _slot(resolver: Resolver, given: nodes.SlotPattern, classes: Sequence[Class]) -> SlotPattern:
    """Check a slot of an object pattern against several classes.

    It is a multislot if it is one in any class, and may hold what it may in any.
    """
    name = given.name.text
    slots = [cls.slots[name].slot for cls in classes]
    multifield = any(slot.multifield for slot in slots)
    variants = tuple(dict.fromkeys(map(_constraint, slots)))
    rules = SlotRules.of(slots[0], classes[0].name, resolver.context.catalog)
    if len(variants) > 1:
        rules = SlotRules(f"slot `{name}`", _widest(variants), {})
    fields = _fields(resolver, given, multifield)
    mixed = not all(slot.multifield for slot in slots)
    return SlotPattern(given.span, name, multifield, fields, rules, variants, mixed)


def _constraint(slot: Slot) -> Constraint:
    return slot.constraint if slot.multifield else slot.constraint._replace(fewest=1, most=1)


def can_hold(slot: Slot, pattern: SlotPattern, domains: Sequence[Domain]) -> bool:
    """Whether the slot of one class can have what a pattern's fields are known to be."""
    constraint = _constraint(slot)
    singles = len(pattern.fields) - pattern.run_count
    most = None if pattern.run_count else singles
    if pattern.fields and constraint.count_objection(singles, most):
        return False
    own = Domain.of_slot(constraint)
    return not any((replace(domain, sizes=SINGLE) & own).is_empty for domain in domains)


def _widest(variants: Sequence[Constraint]) -> Constraint:
    """A constraint that allows whatever any of these does."""

    def bound(choose: Callable[[list[float]], float], name: str) -> float | None:
        bounds = [getattr(one, name) for one in variants]
        return None if None in bounds else choose(bounds)

    most = bound(max, "most")
    return Constraint(
        types=reduce(or_, (one.types for one in variants)),
        restricted=reduce(and_, (one.restricted for one in variants)),
        allowed=tuple(dict.fromkeys(value for one in variants for value in one.allowed)),
        low=bound(min, "low"),
        high=bound(max, "high"),
        fewest=min(one.fewest for one in variants),
        most=None if most is None else int(most),
    )


def _class_restriction(
    context: Context, field: PatternField, every: Sequence[Class]
) -> tuple[PatternField, set[Class]]:
    """The classes that an `is-a` allows. Alternatives of class names alone need no further test."""
    allowed = set(() if field.alternatives else every)
    tested = []
    for terms in field.alternatives:
        classes, names = set(every), [(term, _class_name(term)) for term in terms]
        for term, name in names:
            if name is not None:
                family = set(_find_class(context, name, term.span).descendants())
                classes = classes - family if term.negated else classes & family
        if not classes:
            message = "no concrete, reactive class satisfies this"
            raise error("OBJRTBLD2", message, terms[0].span)
        allowed |= classes
        if any(name is None for _, name in names):
            tested.append(terms)
    return replace(field, alternatives=tuple(tested)), allowed


def _class_name(term: CheckedTerm) -> str | None:
    value = term.value
    return value.value if isinstance(value, tree.Constant) and type(value.value) is str else None


def _find_class(context: Context, name: str, span: Span) -> Class:
    cls = find_class(context.catalog, name)
    if cls is None:
        notes = context.hints(Class.kind, name)
        raise error(
            "OBJRTBLD5", f"there is no class `{name}`", span, *notes, lacks=(Class.kind, name)
        )
    return context.resolved(cls, span)
