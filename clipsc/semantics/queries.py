"""The syntax that the fact-set queries and the instance-set queries share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from ..syntax import nodes
from ..syntax.nodes import Call, Expression, symbol_of
from ..syntax.source import Span, error, syntax_error
from . import tree
from .expressions import Resolver
from .handlers import SelfSlotBind


class Subject(NamedTuple):
    """What a family of queries ranges over."""

    noun: str  # what messages call a source of members
    kind: str  # of the constructs that `find` looks for
    find: Callable[[Resolver, str, Span], tree.Node | None]
    types: int  # of a member
    repeated_code: str  # of the error for a member that is named twice
    bind_in_test_code: str
    rebound_code: str  # for a `bind` of a member among the actions


def _source(resolver: Resolver, node: Expression, subject: Subject) -> tree.Node:
    name = symbol_of(node)
    if name is None:
        return resolver.value(node)
    if known := subject.find(resolver, name, node.span):
        return known
    notes = resolver.context.hints(subject.kind, name)
    message = f"there is no {subject.noun} `{name}`"
    resolver.context.note(
        error("PRNTUTIL1", message, node.span, *notes, lacks=(subject.kind, name))
    )
    return tree.Constant(node.span, name)


def _member(resolver: Resolver, node: Expression, subject: Subject) -> tree.Member:
    match node:
        case Call(items=[nodes.Variable(multifield=False) as variable, first, *more]):
            sources = tuple(_source(resolver, source, subject) for source in (first, *more))
            var = tree.Var(variable.name, subject.types, owner="query")
            return tree.Member(node.span, var, sources)
    message = f"expected a variable and its {subject.noun}, as in `(?p person)`"
    raise syntax_error(message, node.span)


@contextmanager
def _rebinding_as(resolver: Resolver, code: str) -> Iterator[None]:
    """Give this code to the errors for binding a member, since `bind` cannot tell which fits."""
    errors = resolver.context.errors
    known = len(errors)
    yield
    errors[known:] = [
        replace(one, code=code) if one.code == "FACTQPSR3" else one for one in errors[known:]
    ]


def resolve_query(resolver: Resolver, node: Call, subject: Subject) -> tree.Query:
    name = node.head or ""
    match node.arguments:
        case [Call(items=[_, *_]) as members, test, *actions] if "do-" in name or not actions:
            pass
        case _:
            rest = f"test{' action...' * ('do-' in name)}"
            shape = f"({name} ((?variable {subject.noun}...)...) {rest})"
            raise syntax_error(f"this `{name}` is not complete", node.span, f"write {shape}")
    found: dict[str, tree.Member] = {}
    for item in members.items:
        member = _member(resolver, item, subject)
        if found.setdefault(member.var.name, member) is not member:
            message = f"`?{member.var.name}` is in this query twice"
            raise error(subject.repeated_code, message, item.span)
    with resolver.scope.inside(*(member.var for member in found.values()), loop=True):
        with _rebinding_as(resolver, subject.bind_in_test_code):
            condition = resolver.value(test)
        for part in tree.walk(condition):
            if isinstance(part, tree.Bind | SelfSlotBind) and not isinstance(
                part.target, tree.GlobalVariable
            ):
                message = "the test of a query can bind only a global variable"
                raise error(subject.bind_in_test_code, message, part.span)
        with _rebinding_as(resolver, subject.rebound_code):
            body = resolver.body(actions)
    return tree.Query(node.span, name, tuple(found.values()), condition, body)
