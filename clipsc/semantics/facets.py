"""The facets of a class's slot, with those that a composite slot inherits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Final

from clipsc_runtime.constructs.definitions import DERIVED, DYNAMIC, REQUIRED, STATIC, Slot
from clipsc_runtime.language.constraints import Constraint
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.errors import UNSET
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import (
    MULTIFIELD,
    SINGLE,
    TYPE_NAMES,
    describe_types,
    flatten,
    type_of,
)
from clipsc_runtime.objects.classes import Class, ClassSlot
from clipsc_runtime.objects.schema import composite_source

from ..syntax import nodes
from ..syntax.records import record
from ..syntax.source import Span, error, syntax_error
from . import tree
from .attributes import ALLOWED, CONSTRAINT_ATTRIBUTES, TYPES_BY_NAME, constrained
from .context import Context
from .defaults import default_values, is_keyword, with_default
from .definitions import SlotDefinition
from .slots import SlotRules
from .types import declared_types

# What each value of a facet sets in a ClassSlot.
FACET_CHOICES: Final[dict[str, dict[str, dict[str, Any]]]] = {
    "access": {word: {"access": word} for word in ("read-write", "read-only", "initialize-only")},
    "storage": {"local": {"shared": False}, "shared": {"shared": True}},
    "propagation": {"inherit": {"no_inherit": False}, "no-inherit": {"no_inherit": True}},
    "source": {"exclusive": {"composite": False}, "composite": {"composite": True}},
    "pattern-match": {"reactive": {"reactive": True}, "non-reactive": {"reactive": False}},
    "visibility": {"private": {"public": False}, "public": {"public": True}},
    "create-accessor": {
        word: {"accessors": word} for word in ("read", "write", "read-write", "?NONE")
    },
}
_INHERITED: Final = ("access", "shared", "reactive", "public")
FACETS: Final = (*FACET_CHOICES, "override-message", "default", "default-dynamic")


@record
class ClassSlotDefinition(SlotDefinition):
    """A checked slot of a defclass. `facets` has the keyword arguments of its `ClassSlot`."""

    facets: dict[str, Any]


def choice(attribute: nodes.Attribute, words: Sequence[str]) -> str:
    """The one word that follows the name of a facet or of a class's option."""
    written = " ".join(node.span.text for node in attribute.values)
    if written not in words:
        message = f"`{attribute.name.text}` takes " + " or ".join(f"`{word}`" for word in words)
        raise syntax_error(message, attribute.span)
    return written


def _override_message(attribute: nodes.Attribute, slot: str) -> str:
    match attribute.values:
        case [nodes.Constant(value=message)] if type(message) is str:
            return message
        case [node] if is_keyword(node, "DEFAULT"):
            return f"put-{slot}"
    raise syntax_error("`override-message` takes a message's name or ?DEFAULT", attribute.span)


def _derives(default: nodes.Attribute) -> bool:
    return len(default.values) == 1 and is_keyword(default.values[0], "DERIVE")


def _written(node: nodes.SlotDefinition) -> tuple[dict[str, Any], nodes.Attribute | None]:
    """The facets that a slot gives itself, and its default."""
    facets: dict[str, Any] = {}
    seen: dict[str, nodes.Attribute] = {}
    for attribute in node.attributes:
        name = attribute.name.text
        if name in CONSTRAINT_ATTRIBUTES:
            continue
        if name not in FACETS:
            notes = did_you_mean(name, [*FACETS, *CONSTRAINT_ATTRIBUTES])
            raise syntax_error(f"a slot has no facet `{name}`", attribute.name.span, *notes)
        name = name.removesuffix("-dynamic")
        if seen.setdefault(name, attribute) is not attribute:
            raise error("CLSLTPSR2", f"facet `{name}` is given twice", attribute.name.span)
        if name == "default" and attribute.name.text == name and _derives(attribute):
            del seen[name]  # CLIPS takes it for no default at all
        if name in FACET_CHOICES:
            facets |= FACET_CHOICES[name][choice(attribute, list(FACET_CHOICES[name]))]
        elif name == "override-message":
            facets["override_message"] = _override_message(attribute, node.name.text)
    return facets, seen.get("default")


def _check_conflicts(node: nodes.SlotDefinition, slot: ClassSlot) -> None:
    span, subject = node.name.span, f"slot `{slot.name}`"
    if slot.access == "read-only" and slot.slot.default_kind == REQUIRED:
        raise error("CLSLTPSR4", f"{subject} is read-only, so it must have a default", span)
    if slot.access == "read-only" and (slot.writes or slot.declared_override):
        raise error("CLSLTPSR5", f"{subject} is read-only, so no message can write it", span)
    if slot.no_inherit and slot.public:
        raise error("CLSLTPSR6", f"{subject} is not inherited, so it cannot be public", span)


def _inherited_facets(source: ClassSlot) -> dict[str, Any]:
    accessors = "-".join(["read"] * source.reads + ["write"] * source.writes) or "?NONE"
    facets = {facet: getattr(source, facet) for facet in _INHERITED}
    return {**facets, "accessors": accessors, "override_message": source.declared_override}


def _with_inherited_values(own: Constraint, source: Constraint, written: set[str]) -> Constraint:
    """Add the source's lists of allowed values, for each attribute that is not written."""
    if written.isdisjoint(ALLOWED):
        return own._replace(restricted=source.restricted, allowed=source.allowed)
    if "allowed-values" in written or source.restricted == SINGLE:
        return own
    restricted, allowed = own.restricted, own.allowed
    for name, types in ALLOWED.items():
        if name not in written and name != "allowed-values" and not types & ~source.restricted:
            restricted |= types
            for kind in (bit for bit in TYPE_NAMES if bit & types):
                allowed = (*(one for one in source.allowed[::-1] if type_of(one) == kind), *allowed)
    return own._replace(restricted=restricted, allowed=allowed)


def _fits_its_types(constraint: Constraint) -> bool:
    types = constraint.types
    bounds = [type_of(one) for one in (constraint.low, constraint.high) if one is not None]
    needed = bounds + [TYPES_BY_NAME["INSTANCE"]] * bool(constraint.classes)
    if constraint.restricted == SINGLE:
        listed = not any(map(constraint.objection, constraint.allowed))
    else:
        listed = not constraint.restricted & ~types
    return types == SINGLE or (listed and all(kind & types for kind in needed))


def _composite(node: nodes.SlotDefinition, multifield: bool, source: Slot) -> Slot:
    """The slot with its own constraints, and the source's where it has none."""
    base = source.constraint._replace(restricted=0, allowed=())
    if multifield != source.multifield:
        base = base._replace(fewest=int(multifield), most=1 if multifield else None)
    slot = Slot(source.name, multifield, base, places=source.places)
    written = {one.name.text for one in node.attributes}
    if written & ALLOWED.keys() == {"allowed-instance-names"}:  # alone, CLIPS overwrites it
        written.remove("allowed-instance-names")
    slot = constrained(slot, (one for one in node.attributes if one.name.text in written))
    constraint = _with_inherited_values(slot.constraint, source.constraint, written)
    if not _fits_its_types(constraint):
        message = (
            f"slot `{slot.name}` takes {describe_types(constraint.types)},"
            " which conflicts with its other constraints, inherited ones included"
        )
        raise error("CSTRNPSR1", message, node.name.span)
    return slot._replace(constraint=constraint)


def _slot(node: nodes.SlotDefinition, source: ClassSlot | None) -> Slot:
    """The slot with its constraints. `source` is what a composite slot inherits from."""
    multifield = node.keyword == "multislot"
    if source and node.keyword == "slot":
        multifield = source.slot.multifield
    for attribute in node.attributes:
        if attribute.name.text == "cardinality" and not multifield:
            constrained(Slot(node.name.text, True), node.attributes)  # its own errors
            raise error("CLSLTPSR3", "only a multislot has a cardinality", attribute.span)
    if source:
        return _composite(node, multifield, source.slot)
    return constrained(Slot(node.name.text, multifield), node.attributes)


def _check_default(context: Context, slot: Slot, owner: str, given: tree.Body, span: Span) -> None:
    """What can be told without computing it. Unlike a template's, it may be a multifield of one."""
    certain = sum(not declared_types(value) & MULTIFIELD for value in given)
    if not slot.multifield and (certain > 1 or not given):
        code = "INSFUN7" if slot.default_kind == STATIC else "CSTRNCHK1"
        message = f"slot `{slot.name}` holds one value, so its default must be one value"
        raise error(code, message, span)
    if not context.catalog.checks_statically:
        return
    rules = SlotRules.of(slot, owner, context.catalog)
    rules.check(given, slot.multifield, span)
    types = slot.constraint.types
    for value in given if slot.default_kind == DYNAMIC and types != SINGLE else ():
        if declared_types(value) == MULTIFIELD:  # CLIPS refuses it even for a multislot
            message = f"{rules.subject} takes {describe_types(types)}, but this gives a multifield"
            raise error("CSTRNCHK1", message, value.span, *rules.origin("type"))


def check_class_slot(
    context: Context, node: nodes.SlotDefinition, owner: str, ancestors: Sequence[Class]
) -> ClassSlotDefinition:
    name = node.name.text
    keywords = ["slot", "multislot", *["single-slot"] * (context.catalog.dialect is CLASSIC)]
    if node.keyword not in keywords:
        start = node.span.start + node.span.text.index(node.keyword)
        span = Span(node.span.source, start, start + len(node.keyword))
        notes = ["the 6.3 dialect has it"] * (node.keyword == "single-slot")
        raise syntax_error(f"`{node.keyword}` must be `slot` or `multislot`", span, *notes)
    if name in ("is-a", "name"):
        raise syntax_error(f"`{name}` is kept for patterns, and cannot name a slot", node.name.span)
    facets, default = _written(node)
    kind, given = default_values(context, default) if default else (DERIVED, ())
    source = composite_source(ancestors, name) if facets.get("composite") else None
    if source:
        facets = _inherited_facets(source) | facets
        kind = kind if default else source.slot.default_kind
    slot = _slot(node, source)._replace(default_kind=kind)
    _check_conflicts(node, ClassSlot(slot, **facets))
    if facets.get("access") == "read-only" and kind != DYNAMIC:
        facets["shared"] = True
    if default and kind != REQUIRED:
        _check_default(context, slot, owner, given, default.span)
        checked = with_default(slot, given, default)
        return ClassSlotDefinition(checked.slot, checked.default, facets)
    if source and kind == DYNAMIC and source.slot.default is not UNSET:
        given = tuple(tree.Constant(node.name.span, one) for one in flatten([source.slot.default]))
        _check_default(context, slot, owner, given, node.name.span)
    return ClassSlotDefinition(slot, None, facets)
