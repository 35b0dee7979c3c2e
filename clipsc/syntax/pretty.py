"""A construct's text as CLIPS's `ppdef` commands print it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Final

from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.values import quote

from . import nodes
from .blanks import Hole
from .nodes import Call, Expression, symbol_of
from .source import Span

_STEP: Final = 3
# The forms that put each argument on a line of its own, and how many they keep on the first.
_KEPT_ON_FIRST_LINE: Final = {
    "if": 1, "switch": 1, "progn": 0, "try": 0, "foreach": 2, "progn$": 1, "with-open-file": 1,
    "while": 1, "loop-for-count": 1, "any-factp": 1, "find-fact": 1, "find-all-facts": 1,
    "do-for-fact": 1, "do-for-all-facts": 1, "delayed-do-for-all-facts": 1,
    "any-instancep": 1, "find-instance": 1, "find-all-instances": 1, "do-for-instance": 1,
    "do-for-all-instances": 1, "delayed-do-for-all-instances": 1, "object-pattern-match-delay": 0,
}  # fmt: skip
# Those of them that do not yet indent within their first line.
_INDENTING_LATE: Final = (
    "if", "foreach", "progn$", "with-open-file", "while", "loop-for-count",
)  # fmt: skip
_INSTANCE_FORM: Final = re.compile(
    r"(?:active-)?(?:message-)?(make|initialize|modify|duplicate)-instance"
)


def _lines(parts: Iterable[str], indent: int) -> str:
    return ("\n" + " " * indent).join(["", *parts])


def _list(*parts: str) -> str:
    return f"({' '.join(parts)})"


class Printer:
    """Pretty-prints forms as CLIPS does.

    `has_slots` says whether a relation is a template, whose facts hold slots and not calls.
    """

    def __init__(self, has_slots: Callable[[str], bool]) -> None:
        self._has_slots = has_slots

    def construct(self, node: nodes.Construct, name: str) -> str:
        """A construct, under its full name."""
        keyword = node.keyword
        parts: list[str] = []
        comment = f" {self.expression(node.comment)}" if node.comment else ""
        match node:
            case nodes.Deffacts():
                parts += (self._fact(fact, _STEP) for fact in node.facts)
            case nodes.Deftemplate():
                for slot in node.slots:
                    attributes = (self.attribute(one, 0) for one in slot.attributes)
                    parts.append(_list(slot.keyword, slot.name.text, *attributes))
            case nodes.Defmodule():
                parts += map(self.attribute, node.ports)
            case nodes.Deffunction():
                parts.append(_list(*self._each(node.parameters, _STEP)))
                parts += self._each(node.actions, _STEP)
            case nodes.Defrule():
                if node.properties:
                    parts.append(_list("declare", *map(self.attribute, node.properties)))
                parts += (self._condition(condition, _STEP) for condition in node.conditions)
                parts += ["=>", *self._each(node.actions, _STEP)]
            case nodes.Defclass():
                parts.append(_list("is-a", *(above.text for above in node.superclasses)))
                parts += map(self._class_member, node.members)
            case nodes.DefmessageHandler():
                name = " ".join([name, *(one.text for one in (node.message, node.role) if one)])
                comment += " " * bool(comment and not node.role)
                parts.append(_list(*self._each(node.parameters, _STEP)))
                parts += self._each(node.actions, _STEP)
            case nodes.Definstances():
                name += f" {node.option.text}" if node.option else ""
                parts += (self._instance("make", one.items, _STEP) for one in node.instances)
            case nodes.Defmethod():
                name += f" {quote(node.index.value)}" if node.index else ""
                restrictions = map(self._restriction, node.restrictions)
                parts.append(_list(("\n" + " " * (_STEP + 1)).join(restrictions)))
                parts += self._each(node.actions, _STEP)
        return f"({keyword} {name}{comment}{_lines(parts, _STEP)})\n"

    def _class_member(self, node: nodes.SlotDefinition | nodes.Attribute) -> str:
        if isinstance(node, nodes.Attribute):
            return self.attribute(node)
        facets = (self.attribute(one, 2 * _STEP) for one in node.attributes)
        return f"({node.keyword} {node.name.text}{_lines(facets, 2 * _STEP)})"

    def _restriction(self, node: nodes.Restriction) -> str:
        parameter = node.parameter.span.text
        query = [self.expression(node.query, _STEP + 1)] if node.query else []
        classes = (one.text for one in node.classes)
        return parameter if node.bare else _list(parameter, *classes, *query)

    def _instance(self, verb: str, items: Sequence[Expression], indent: int, *head: str) -> str:
        """A form that makes or changes an instance: each slot has a line of its own."""
        words = [symbol_of(item) for item in items[:2]]
        if verb == "make":
            kept = 3 if words[1:] == ["of"] else 2
        else:
            kept = 3 if verb == "duplicate" and words[1:] == ["to"] else 1
        first = " ".join([*head, *self._each(items[:kept], indent)]) + " " * (kept == 1)
        slots = (
            _list(*self._each(slot.items, indent + _STEP))
            if isinstance(slot, Call)
            else slot.span.text
            for slot in items[kept:]
        )
        return f"({first}{_lines(slots, indent + _STEP)})"

    def assignment(self, node: nodes.GlobalAssignment, module: str) -> str:
        """One variable of a defglobal, which CLIPS keeps as a construct of its own."""
        variable, value = self._each([node.variable, node.value], _STEP)
        return f"(defglobal {module} {variable} = {value})\n"

    def attribute(self, node: nodes.Attribute, indent: int = _STEP) -> str:
        return _list(node.name.text, *self._each(node.values, indent))

    def _each(self, items: Iterable[Expression], indent: int) -> list[str]:
        return [self.expression(item, indent) for item in items]

    def expression(self, node: Expression, indent: int = 0) -> str:
        if isinstance(node, nodes.Constant):
            return node.blank.mark if type(node) is Hole else quote(node.value)
        return self._call(node, indent) if isinstance(node, Call) else node.span.text

    def _call(self, node: Call, indent: int) -> str:
        head = node.head or ""
        if head == "assert":
            first, *more = [self._fact(fact, indent + 8) for fact in node.arguments] or [""]
            return f"(assert {first}{_lines(more, indent + 8)})"
        if head in ("modify", "duplicate"):
            slots = (self._fields(slot, indent) for slot in node.items[2:])
            return _list(*self._each(node.items[:2], indent), *slots)
        if head in _KEPT_ON_FIRST_LINE:
            return self._block(head, node.arguments, indent + _STEP)
        if form := _INSTANCE_FORM.fullmatch(head):
            return self._instance(form[1], node.arguments, indent, head)
        return f"({' '.join(self._each(node.items, indent))})"

    def _block(self, head: str, arguments: Sequence[Expression], indent: int) -> str:
        kept = _KEPT_ON_FIRST_LINE[head]
        leading = indent - _STEP * (head in _INDENTING_LATE)
        first, body = " ".join([head, *self._each(arguments[:kept], leading)]), arguments[kept:]
        if head in ("loop-for-count", "progn$") and _begins_with_variable(arguments):
            first += " "
        if head in ("while", "loop-for-count") and body and symbol_of(body[0]) == "do":
            first, body = first + " do", body[1:]
        if head == "switch":
            return f"({first}{_lines((self._case(case, indent) for case in body), indent)})"
        return f"({first}{_lines(self._each(body, indent), indent)})"

    def _case(self, node: Expression, indent: int) -> str:
        if not isinstance(node, Call):
            return self.expression(node, indent)
        kept = 3 if node.head == "case" else 1
        first, body = " ".join(self._each(node.items[:kept], indent)), node.items[kept:]
        gap = " " if node.head == "default" else ""
        return f"({first}{gap}{_lines(self._each(body, indent + _STEP), indent + _STEP)})"

    def _fact(self, node: Expression, indent: int) -> str:
        if isinstance(node, Call) and node.head and self._has_slots(node.head):
            return _list(node.head, *(self._fields(slot, indent) for slot in node.arguments))
        return self._fields(node, indent)

    def _fields(self, node: Expression, indent: int) -> str:
        """An ordered fact or a slot. An `=` sticks to the call that it announces."""
        if not isinstance(node, Call):
            return self.expression(node, indent)
        parts = [part if part == "=" else part + " " for part in self._each(node.items, indent)]
        return f"({''.join(parts).removesuffix(' ')})"

    def _condition(self, node: nodes.Condition, indent: int) -> str:
        match node:
            case nodes.Test():
                return _list("test", self.expression(node.call, indent))
            case nodes.Pattern():
                is_object = node.relation.text == "object"
                indent += len("(object ") * is_object
                slots = [
                    _list(slot.name.text, *self._constraints(slot.constraints, indent))
                    for slot in node.slots
                ]
                if is_object and slots:
                    slots = [slots[0] + _lines(slots[1:], indent)]
                fields = self._constraints(node.constraints, indent)
                address = f"{node.address.span.text} <- " if node.address else ""
                return address + _list(node.relation.text, *fields, *slots)
        first, *more = (self._condition(member, indent + 5) for member in node.members)
        if node.keyword in ("and", "or", "not"):
            return f"({node.keyword:<3} {first}{_lines(more, indent + 5)})"
        return f"({node.keyword}{_lines([first, *more], indent + 5)})"

    def _constraints(self, constraints: Iterable[nodes.Constraint], indent: int) -> list[str]:
        printed = []
        for node in constraints:
            if isinstance(node, nodes.Mark):
                printed.append(node.text)
                continue
            text = ""
            for at, term in enumerate(node.terms):
                text += node.connectives[at - 1] if at else ""
                text += "~" * term.negated + term.operator + self.expression(term.value, indent)
            printed.append(text)
        return printed


def _begins_with_variable(arguments: Sequence[Expression]) -> bool:
    match arguments:
        case [Call(items=[nodes.Variable(), *_]), *_]:
            return True
    return False


def one_line(span: Span) -> str:
    """The text without its comments and line breaks."""
    text, parts, end = span.text, [], 0
    for token in scan(text):
        parts.append(" " * (token.start > end) + text[token.start : token.end])
        end = token.end
    return "".join(parts)
