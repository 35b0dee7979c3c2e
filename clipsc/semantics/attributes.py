"""The attributes of a slot: its constraints and its default."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, cast

from clipsc_runtime.constructs.definitions import DERIVED, REQUIRED, Slot
from clipsc_runtime.language import values
from clipsc_runtime.language.constraints import Constraint
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import Atom, Value, describe_types, type_of

from ..syntax import nodes
from ..syntax.source import error, syntax_error
from .context import Context, check_once
from .defaults import default_values, is_keyword, with_default
from .definitions import SlotDefinition
from .slots import SlotRules
from .types import declared_types

TYPES_BY_NAME: Final = {
    **{name: bit for bit, name in values.TYPE_NAMES.items() if bit & values.SINGLE},
    "NUMBER": values.NUMBER,
    "LEXEME": values.LEXEME,
    "INSTANCE": values.INSTANCE_NAME | values.INSTANCE_ADDRESS,
}
# The types that each attribute lists values of.
ALLOWED: Final = {
    "allowed-symbols": values.SYMBOL,
    "allowed-strings": values.STRING,
    "allowed-lexemes": values.LEXEME,
    "allowed-integers": values.INTEGER,
    "allowed-floats": values.FLOAT,
    "allowed-numbers": values.NUMBER,
    "allowed-instance-names": values.INSTANCE_NAME,
    "allowed-values": values.LEXEME | values.NUMBER | values.INSTANCE_NAME,
}
CONSTRAINT_ATTRIBUTES: Final = (*ALLOWED, "type", "range", "cardinality", "allowed-classes")


def _constants(attribute: nodes.Attribute, types: int) -> tuple[Atom, ...] | None:
    """An attribute's values, or None for ?VARIABLE."""
    if len(attribute.values) == 1 and is_keyword(attribute.values[0], "VARIABLE"):
        return None
    name = attribute.name.text
    if not attribute.values:
        raise syntax_error(f"`{name}` needs at least one value", attribute.span)
    found = []
    for node in attribute.values:
        if not isinstance(node, nodes.Constant):
            raise syntax_error(f"`{name}` takes constants, or ?VARIABLE alone", node.span)
        if not type_of(node.value) & types:
            code = "CSTRNPSR4" if name.startswith("allowed") else "PRNTUTIL2"
            raise error(code, f"each value of `{name}` must be {describe_types(types)}", node.span)
        found.append(node.value)
    return tuple(found)


def _symbols(attribute: nodes.Attribute) -> tuple[str, ...]:
    return cast("tuple[str, ...]", _constants(attribute, values.SYMBOL) or ())


def _bounds(attribute: nodes.Attribute, types: int) -> list[float | None]:
    name = attribute.name.text
    bounds: list[float | None] = []
    for node in attribute.values:
        if isinstance(node, nodes.Constant) and type_of(node.value) & types:
            bounds.append(cast(float, node.value))
        elif is_keyword(node, "VARIABLE"):
            bounds.append(None)
        else:
            raise syntax_error(f"a bound must be {describe_types(types)} or ?VARIABLE", node.span)
    if len(bounds) != 2:
        raise syntax_error(f"`{name}` takes a lower and an upper bound", attribute.span)
    low, high = bounds
    if low is not None and high is not None and low > high:
        raise error("CSTRNPSR2", f"the lower bound of `{name}` is above its upper", attribute.span)
    return bounds


def _types(attribute: nodes.Attribute) -> int:
    mask = 0
    for name, node in zip(_symbols(attribute), attribute.values, strict=False):
        if name not in TYPES_BY_NAME or TYPES_BY_NAME[name] & mask:
            problem = "is named twice" if name in TYPES_BY_NAME else "is not a type"
            notes = [] if name in TYPES_BY_NAME else did_you_mean(name, TYPES_BY_NAME)
            raise syntax_error(f"`{name}` {problem}", node.span, *notes)
        mask |= TYPES_BY_NAME[name]
    return mask or values.SINGLE


def _clash(earlier: str, later: str) -> bool:
    """Whether two attributes limit values of the same type."""
    limited = {**ALLOWED, "range": values.NUMBER}
    return bool(limited.get(earlier, 0) & limited.get(later, 0))


def _add(constraint: Constraint, attribute: nodes.Attribute, multifield: bool) -> Constraint:
    name = attribute.name.text
    if name == "type":
        return constraint._replace(types=_types(attribute))
    if name == "range":
        low, high = _bounds(attribute, values.NUMBER)
        return constraint._replace(low=low, high=high)
    if name == "cardinality":
        if not multifield:
            raise error("CSTRNPSR5", "only a multislot has a cardinality", attribute.span)
        fewest, most = cast("list[int | None]", _bounds(attribute, values.INTEGER))
        if min(fewest or 0, most or 0) < 0:
            raise error("CSTRNPSR6", "a cardinality cannot be negative", attribute.span)
        return constraint._replace(fewest=fewest or 0, most=most)
    if name == "allowed-classes":
        return constraint._replace(classes=_symbols(attribute))
    listed = _constants(attribute, ALLOWED[name])
    if listed is None:
        return constraint
    restricted = values.SINGLE if name == "allowed-values" else ALLOWED[name]
    return constraint._replace(
        restricted=constraint.restricted | restricted, allowed=constraint.allowed + listed
    )


def _needed_types(attribute: nodes.Attribute) -> list[int]:
    """What the `type` must allow for this attribute to make sense: something of each mask."""
    name = attribute.name.text
    written = [type_of(node.value) for node in attribute.values if isinstance(node, nodes.Constant)]
    if name in ("range", "allowed-values") or not written:
        return written
    if name == "allowed-classes":
        return [TYPES_BY_NAME["INSTANCE"]]
    return [bit for bit in values.TYPE_NAMES if bit & ALLOWED.get(name, 0)]


def constrained(slot: Slot, attributes: Iterable[nodes.Attribute]) -> Slot:
    """The slot, with what its constraint attributes amount to."""
    constraint = slot.constraint
    seen: dict[str, nodes.Attribute] = {}
    for attribute in attributes:
        name = attribute.name.text
        if name not in CONSTRAINT_ATTRIBUTES:
            continue
        check_once(name, seen, "attribute", attribute.name.span)
        if other := next((seen[earlier] for earlier in seen if _clash(earlier, name)), None):
            message = f"`{name}` cannot be used together with `{other.name.text}`"
            raise error("CSTRNPSR3", message, attribute.span, f"that is at {other.span.place}")
        seen[name] = attribute
        constraint = _add(constraint, attribute, slot.multifield)
    places = dict(slot.places) | {name: str(one.span.place) for name, one in seen.items()}
    for name, attribute in seen.items():
        for needed in _needed_types(attribute):
            if not needed & constraint.types:
                message = f"`{name}` is about {describe_types(needed)}, which `type` does not allow"
                notes = [f"the type is declared at {places['type']}"] if "type" in places else []
                raise error("CSTRNPSR1", message, attribute.span, *notes)
    return slot._replace(constraint=constraint, places=tuple(places.items()))


def _add_facet(facets: dict[str, Value], attribute: nodes.Attribute) -> None:
    constants = [node.value for node in attribute.values if isinstance(node, nodes.Constant)]
    several = attribute.name.text == "multifacet"
    has_name = bool(constants) and type(constants[0]) is str
    if not (
        has_name and len(constants) == len(attribute.values) and (several or len(constants) == 2)
    ):
        shape = f"({attribute.name.text} NAME CONSTANT{'...' * several})"
        raise syntax_error(f"a facet is written {shape}", attribute.span)
    name, given = cast(str, constants[0]), constants[1:]
    check_once(name, facets, "facet", attribute.span)
    facets[name] = tuple(given) if several else given[0]


def check_template_slot(context: Context, node: nodes.SlotDefinition, owner: str) -> SlotDefinition:
    if node.keyword == "single-slot":
        raise syntax_error("a template has a `slot` or a `multislot` here", node.span)
    facets: dict[str, Value] = {}
    multifield, default = node.keyword.startswith("multi"), None
    for attribute in node.attributes:
        name = attribute.name.text
        if name in ("default", "default-dynamic"):
            if default is not None:
                raise error("PRNTUTIL5", "this slot already has a default", attribute.span)
            default = attribute
        elif name in ("facet", "multifacet"):
            _add_facet(facets, attribute)
        elif name not in CONSTRAINT_ATTRIBUTES:
            notes = did_you_mean(name, [*CONSTRAINT_ATTRIBUTES, "default", "default-dynamic"])
            message = f"a slot has no attribute `{name}`"
            context.note(syntax_error(message, attribute.name.span, *notes))
    slot = constrained(
        Slot(node.name.text, multifield, facets=tuple(facets.items())), node.attributes
    )
    if default is None:
        return SlotDefinition(slot, None)
    kind, given = default_values(context, default)
    slot = slot._replace(default_kind=kind)
    if kind in (DERIVED, REQUIRED):
        return SlotDefinition(slot, None)
    if not slot.multifield and (len(given) != 1 or not declared_types(given[0]) & values.SINGLE):
        message = f"slot `{slot.name}` holds one value, so its default must be one value"
        raise error("DEFAULT1", message, default.span)
    if context.catalog.checks_statically:
        SlotRules.of(slot, owner, context.catalog).check(given, slot.multifield, default.span)
    return with_default(slot, given, default)
