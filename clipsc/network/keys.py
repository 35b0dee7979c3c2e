"""The plan as text. Two nodes are shared at link time when their texts are the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import Value, quote

from ..semantics import tree
from ..semantics.patterns import CLASS, NAME
from ..semantics.sameness import exact_text
from .plan import END, START, AlphaStep, Branch, Join, Location, Position, Reaches, Read, Same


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
    if location.start is None and location.end is None:
        return text
    bounds = ":".join(_position(bound) for bound in (location.start, location.end) if bound)
    return f"{text}[{bounds}]"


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


def constant_text(value: Value) -> str:
    text = exact_text(value)
    # Such a symbol could be taken for a location, a node or a list.
    return f"(symbol {text})" if text.startswith(("@", "<", "{")) else text


def _show(part: Any, depth: int | None) -> str:
    if isinstance(part, Read):
        return _location(part.location, depth)
    if isinstance(part, tree.Constant):
        return part.blank.mark if type(part) is tree.Hole else constant_text(part.value)
    if isinstance(part, (Builtin, tree.Var)):
        return part.name
    return _show_compound(part, depth)


def _show_compound(part: Any, depth: int | None) -> str:
    def each(*parts: Any) -> str:
        return " ".join([_show(one, depth) for one in parts])

    match part:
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
        case tuple():
            return "{" + each(*part) + "}"
    return str(part)


def _clauses(clauses: Iterable[tuple[str, tree.Body]], depth: int | None) -> str:
    shown = []
    for word, parts in clauses:
        if parts:
            shown.append(" ".join([word, *[_show(part, depth) for part in parts]]))
    return "; ".join(shown)


def step_key(step: AlphaStep) -> str:
    """For a selector this leaves out the constant, which is the key of its child."""
    selector = (step.selector,) if step.selector else ()
    clauses = (("if", step.tests), ("select", selector), ("index", step.index))
    return "; ".join(filter(None, [step.shape, _clauses(clauses, None)]))


def join_key(join: Join) -> str:
    return _clauses((("on", join.key), ("if", join.tests), ("then", join.after)), join.depth)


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
                constant = quote(step.constant.value if step.constant else None)
                yield f"{indent}  | {key}" + (f" = {constant}" if step.selector else "")
        yield from _lines(join.group, indent + "  ")
