"""The facets of a class's slot, with those that a composite slot inherits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final

from clipsc_runtime.constructs import DYNAMIC, REQUIRED, Slot
from clipsc_runtime.objects.classes import Class, ClassSlot
from clipsc_runtime.objects.schema import composite_source

from ..syntax import nodes
from ..syntax.source import error, syntax_error
from .attributes import CONSTRAINT_ATTRIBUTES, constrained, is_word, with_default
from .context import Context
from .definitions import SlotDefinition
from .suggestions import did_you_mean

# What each value of a facet sets in a ClassSlot.
_CHOICES: Final[dict[str, dict[str, dict[str, Any]]]] = {
    "access": {word: {"access": word} for word in ("read-write", "read-only", "initialize-only")},
    "storage": {"local": {"shared": False}, "shared": {"shared": True}},
    "propagation": {"inherit": {"no_inherit": False}, "no-inherit": {"no_inherit": True}},
    "source": {"exclusive": {"composite": False}, "composite": {"composite": True}},
    "pattern-match": {"reactive": {"reactive": True}, "non-reactive": {"reactive": False}},
    "visibility": {"private": {"public": False}, "public": {"public": True}},
    "create-accessor": {
        "read": {"reads": True, "writes": False},
        "write": {"reads": False, "writes": True},
        "read-write": {"reads": True, "writes": True},
        "?NONE": {"reads": False, "writes": False},
    },
}
_INHERITED: Final = ("access", "shared", "reactive", "public", "reads", "writes")
_FACETS: Final = (*_CHOICES, "override-message", "default", "default-dynamic")


@dataclass(frozen=True, slots=True)
class ClassSlotDefinition(SlotDefinition):
    """`facets` has the keyword arguments of its ClassSlot."""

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
        case [node] if is_word(node, "DEFAULT"):
            return f"put-{slot}"
    raise syntax_error("`override-message` takes a message's name or ?DEFAULT", attribute.span)


def _written(node: nodes.SlotDefinition) -> tuple[dict[str, Any], nodes.Attribute | None]:
    """The facets that a slot gives itself, and its default."""
    facets: dict[str, Any] = {}
    seen: dict[str, nodes.Attribute] = {}
    for attribute in node.attributes:
        name = attribute.name.text
        if name in CONSTRAINT_ATTRIBUTES:
            continue
        if name not in _FACETS:
            notes = did_you_mean(name, [*_FACETS, *CONSTRAINT_ATTRIBUTES])
            raise syntax_error(f"a slot has no facet `{name}`", attribute.name.span, *notes)
        name = name.removesuffix("-dynamic")
        if seen.setdefault(name, attribute) is not attribute:
            raise error("CLSLTPSR2", f"facet `{name}` is given twice", attribute.name.span)
        if name in _CHOICES:
            facets |= _CHOICES[name][choice(attribute, list(_CHOICES[name]))]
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


def check_class_slot(
    context: Context, node: nodes.SlotDefinition, owner: str, ancestors: Sequence[Class]
) -> ClassSlotDefinition:
    name = node.name.text
    if name in ("is-a", "name"):
        raise syntax_error(f"`{name}` is kept for patterns, and cannot name a slot", node.name.span)
    facets, default = _written(node)
    source = composite_source(ancestors, name) if facets.get("composite") else None
    slot = Slot(name, node.keyword.startswith("multi"))
    if source:
        inherited = {facet: getattr(source, facet) for facet in _INHERITED}
        facets = {**inherited, "override_message": source.declared_override, **facets}
        if node.keyword == "slot":
            slot = slot._replace(multifield=source.slot.multifield)
    elif "reads" not in facets and facets.get("access") == "read-only":
        facets["writes"] = False
    slot = constrained(slot, node.attributes)
    checked = with_default(context, slot, default, owner) if default else SlotDefinition(slot, None)
    _check_conflicts(node, ClassSlot(checked.slot, **facets))
    if facets.get("access") == "read-only" and checked.slot.default_kind != DYNAMIC:
        facets["shared"] = True
    return ClassSlotDefinition(checked.slot, checked.default, facets)
