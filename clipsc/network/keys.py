"""The plan as text. Two nodes are shared at link time when their texts are the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import quote
from clipsc_runtime.stack.segments import roomy

from ..semantics import tree
from ..semantics.patterns import CLASS, NAME
from ..semantics.sameness import exact_text
from .plan import END, START, Branch, Join, Location, Position, Reaches, Read, Same, Step


def _position(position: Position) -> str:
    if position.anchor == START:
        return str(position.offset)
    anchor = "end" if position.anchor == END else f"cut{position.anchor}"
    return f"{anchor}{position.offset:+}" if position.offset else anchor


def _location(location: Location, depth: int | None) -> str:
    """Within a step `depth` is None, since the pattern may be at any join."""
    text = "@" if depth in (None, location.join) else f"@{location.join + 1}"
    if location.address:
        return text + ".address"
    if location.slot is not None:
        text += f".{location.slot}"
    bounds = ":".join(_position(bound) for bound in (location.start, location.end) if bound)
    return f"{text}[{bounds}]" if bounds else text


def _is_primitive(test: Same, in_pattern: bool) -> bool:
    """Whether CLIPS has an instruction for a comparison. Any other is a plain call of `eq`."""

    def is_fixed(location: Location) -> bool:
        return location.end is None and (location.start is None or location.start.anchor <= START)

    left = test.left.location
    of_instance = isinstance(left.slot, str)
    if isinstance(test.right, tree.Constant):
        return in_pattern and (of_instance or is_fixed(left))
    if not isinstance(test.right, Read):
        return False
    right = test.right.location
    if of_instance != isinstance(right.slot, str) or {left.slot, right.slot} & {CLASS, NAME}:
        return False
    if in_pattern and not of_instance:
        return left.start is None and right.start is None
    return is_fixed(left) and is_fixed(right)


@roomy
def _show(part: Any, depth: int | None) -> str:
    def each(*parts: Any) -> str:
        return " ".join(_show(one, depth) for one in parts)

    match part:
        case Read():
            return _location(part.location, depth)
        case tree.Constant():
            text = exact_text(part.value)
            # Such a symbol could be taken for a location, a node or a list.
            return f"(symbol {text})" if text.startswith(("@", "<", "{")) else text
        case Same():
            words = ("same", "differ") if _is_primitive(part, depth is None) else ("eq", "neq")
            return f"({words[part.negated]} {each(part.left, part.right)})"
        case Reaches():
            wanted = f"{'=' if part.exactly else '>='} {_position(part.position)}"
            return f"(length {_location(part.multifield, depth)} {wanted})"
        case tree.BuiltinCall(builtin=callee) | tree.FunctionCall(function=callee):
            return f"({each(callee, *part.arguments)})"
        case tree.Node():
            parts = (getattr(part, name) for name in tree.field_names(part))
            return f"<{type(part).__name__} {each(*parts)}>"
        case Construct():
            return part.full_name
        case Builtin() | tree.Var():
            return part.name
        case tuple():
            return "{" + each(*part) + "}"
    return str(part)


def _clause(word: str, parts: Iterable[Any], depth: int | None) -> str:
    shown = " ".join(_show(part, depth) for part in parts)
    return f"{word} {shown}" if shown else ""


def step_key(step: Step) -> str:
    """For a selector this leaves out the constant, which is the key of its child."""
    clauses = (
        step.shape,
        _clause("if", step.tests, None),
        _clause("select", filter(None, [step.selector]), None),
        _clause("index", step.index, None),
    )
    return "; ".join(filter(None, clauses))


def join_key(join: Join) -> str:
    clauses = (("on", join.key), ("if", join.tests), ("then", join.after))
    return "; ".join(filter(None, (_clause(word, parts, join.depth) for word, parts in clauses)))


def describe(branch: Branch) -> str:
    """A branch's whole plan, for people and for tests."""
    return "\n".join([*_lines(branch.joins, ""), f"complexity {branch.complexity}"])


def _lines(joins: Iterable[Join], indent: str) -> Iterator[str]:
    for join in joins:
        source = join.template.name if join.template else "group" if join.group else ""
        if join.classes:
            source = "object " + "|".join(cls.name for cls in join.classes)
        yield indent + " ".join(filter(None, [join.kind, source, join_key(join)]))
        for step in join.steps:
            if key := step_key(step):
                yield f"{indent}  | {key}" + (f" = {quote(step.constant)}" if step.selector else "")
        yield from _lines(join.group, indent + "  ")
