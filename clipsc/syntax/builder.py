"""Builds the syntax tree as the parser reduces: one method for each rule of the grammar."""

from __future__ import annotations

from typing import Any

from lark import Transformer

from . import nodes
from .records import replace
from .source import Span


def _name(symbol: Any) -> Any:
    """A symbol as a name, or None for an optional one that is left out."""
    return symbol and nodes.Name(symbol.span, symbol.value)


def _rule(build: Any) -> Any:
    """Call `build` with the span and the children of a rule that is set in parentheses."""

    def reduce(self: object, children: list[Any]) -> Any:
        return build(children[0].span.to(children[-1].span), *children[1:-1])

    return reduce


def _inner(span: Span, *children: Any) -> tuple[Any, ...]:
    return children


class TreeBuilder(Transformer[Any, Any]):
    """The children are nodes already. The parser itself makes the leaves and the calls."""

    declaration = parameters = parameter_restrictions = superclasses = _rule(_inner)

    def actions(self, children: list[Any]) -> tuple[nodes.Expression, ...]:
        return tuple(children)

    def mark(self, children: list[Any]) -> Any:
        return children[0]

    wildcard = mark

    @_rule
    def attribute(span: Any, name: Any, *values: Any) -> nodes.Attribute:
        return nodes.Attribute(span, _name(name), values)

    @_rule
    def slot_definition(span: Any, keyword: Any, name: Any, *rest: Any) -> nodes.SlotDefinition:
        return nodes.SlotDefinition(span, keyword.value, _name(name), rest)

    @_rule
    def deffacts_construct(span: Any, name: Any, comment: Any, *facts: Any) -> nodes.Deffacts:
        return nodes.Deffacts(span, _name(name), comment, facts)

    @_rule
    def deftemplate_construct(span: Any, name: Any, comment: Any, *slots: Any) -> nodes.Deftemplate:
        return nodes.Deftemplate(span, _name(name), comment, slots)

    @_rule
    def defglobal_construct(span: Any, module: Any, *assignments: Any) -> nodes.Defglobal:
        return nodes.Defglobal(span, _name(module), assignments)

    def global_assignment(self, children: list[Any]) -> nodes.GlobalAssignment:
        variable, _, value = children
        return nodes.GlobalAssignment(variable.span.to(value.span), variable, value)

    @_rule
    def defrule_construct(span: Any, name: Any, comment: Any, *rest: Any) -> nodes.Defrule:
        return nodes.Defrule(span, _name(name), comment, rest[0] or (), rest[1:-1], rest[-1])

    @_rule
    def test_ce(span: Any, call: Any) -> nodes.Test:
        return nodes.Test(span, call)

    @_rule
    def group(span: Any, keyword: Any, *members: Any) -> nodes.Group:
        return nodes.Group(span, keyword.value, members)

    def assigned_pattern_ce(self, children: list[Any]) -> Any:
        return replace(children[1], address=children[0])

    @_rule
    def ordered_pattern_ce(span: Any, relation: Any, *constraints: Any) -> nodes.Pattern:
        return nodes.Pattern(span, _name(relation), constraints)

    @_rule
    def template_pattern_ce(span: Any, relation: Any, *slots: Any) -> nodes.Pattern:
        return nodes.Pattern(span, _name(relation), slots=slots)

    @_rule
    def lhs_slot(span: Any, name: Any, *constraints: Any) -> nodes.SlotPattern:
        return nodes.SlotPattern(span, _name(name), constraints)

    def connected_constraint(self, children: list[Any]) -> nodes.Connected:
        if len(children) == 1:
            return nodes.Connected(children[0].span, (children[0],), ())
        connectives = tuple([mark.text for mark in children[1::2]])
        span = children[0].span.to(children[-1].span)
        return nodes.Connected(span, tuple(children[::2]), connectives)

    def single_constraint(self, children: list[Any]) -> Any:
        tilde, term = children
        return replace(term, span=tilde.span.to(term.span), negated=True) if tilde else term

    def term(self, children: list[Any]) -> nodes.Term:
        first, last = children[0], children[-1]
        if first is last:
            return nodes.Term(first.span, False, "", first)
        return nodes.Term(first.span.to(last.span), False, first.value, last)

    @_rule
    def deffunction_construct(span: Any, name: Any, *rest: Any) -> nodes.Deffunction:
        return nodes.Deffunction(span, _name(name), *rest)

    @_rule
    def defgeneric_construct(span: Any, name: Any, comment: Any) -> nodes.Defgeneric:
        return nodes.Defgeneric(span, _name(name), comment)

    @_rule
    def defmethod_construct(span: Any, name: Any, index: Any, *rest: Any) -> nodes.Defmethod:
        return nodes.Defmethod(span, _name(name), rest[0], index, *rest[1:])

    def bare_parameter(self, children: list[Any]) -> nodes.Restriction:
        variable = children[0]
        return nodes.Restriction(variable.span, variable, bare=True)

    @_rule
    def parameter_restriction(span: Any, variable: Any, *rest: Any) -> nodes.Restriction:
        return nodes.Restriction(span, variable, tuple(map(_name, rest[:-1])), rest[-1])

    @_rule
    def defclass_construct(span: Any, name: Any, comment: Any, *rest: Any) -> nodes.Defclass:
        return nodes.Defclass(span, _name(name), comment, tuple(map(_name, rest[0])), rest[1:])

    @_rule
    def defmessage_handler_construct(span: Any, *parts: Any) -> nodes.DefmessageHandler:
        owner, message, role = map(_name, parts[:3])
        return nodes.DefmessageHandler(span, owner, parts[3], message, role, *parts[4:])

    @_rule
    def definstances_construct(span: Any, name: Any, option: Any, *rest: Any) -> nodes.Definstances:
        return nodes.Definstances(span, _name(name), rest[0], _name(option), rest[1:])

    @_rule
    def defmodule_construct(span: Any, name: Any, comment: Any, *ports: Any) -> nodes.Defmodule:
        return nodes.Defmodule(span, _name(name), comment, ports)
