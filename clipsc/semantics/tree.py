"""Expressions with their names resolved: what the checker makes and the code generator reads.

The nodes of COOL are in the modules that make them. `network/laziness.py` goes by that: it takes
a node from elsewhere for one that may run any code.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from clipsc_runtime.constructs.definitions import Function, Global, Template
from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import Value

from ..syntax.source import Span


@dataclass(eq=False, slots=True)
class Var:
    """One variable. `given` is the types of the value that it starts with, or 0 for none."""

    name: str
    given: int = 0
    assigned: bool = False  # by some `bind`
    template: Template | None = None  # of the fact that it starts with, if that is known
    owner: str = ""  # the loop or query that it belongs to


@dataclass(frozen=True, slots=True)
class Node:
    span: Span


Body: TypeAlias = tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Constant(Node):
    value: Value


@dataclass(frozen=True, slots=True)
class Local(Node):
    var: Var


@dataclass(frozen=True, slots=True)
class TopLevelVariable(Node):
    """A variable of a command, which keeps its value for the next one."""

    name: str


@dataclass(frozen=True, slots=True)
class GlobalVariable(Node):
    variable: Global


@dataclass(frozen=True, slots=True)
class Failure(Node):
    """An error that CLIPS reports only when the expression is evaluated."""

    code: str
    message: str


@dataclass(frozen=True, slots=True)
class BuiltinCall(Node):
    builtin: Builtin
    arguments: Body


@dataclass(frozen=True, slots=True)
class FunctionCall(Node):
    function: Function | Generic
    arguments: Body


@dataclass(frozen=True, slots=True)
class AllOf(Node):
    tests: Body


@dataclass(frozen=True, slots=True)
class AnyOf(Node):
    tests: Body


@dataclass(frozen=True, slots=True)
class Negation(Node):
    test: Node


@dataclass(frozen=True, slots=True)
class Expand(Node):
    """An argument whose fields become arguments of their own."""

    multifield: Node


@dataclass(frozen=True, slots=True)
class Bind(Node):
    """With no values, this gives the variable back the value that it began with."""

    target: Local | TopLevelVariable | GlobalVariable
    values: Body


@dataclass(frozen=True, slots=True)
class Progn(Node):
    body: Body


@dataclass(frozen=True, slots=True)
class If(Node):
    condition: Node
    then: Body
    otherwise: Body


@dataclass(frozen=True, slots=True)
class Case(Node):
    value: Node
    body: Body


@dataclass(frozen=True, slots=True)
class Switch(Node):
    subject: Node
    cases: tuple[Case, ...]
    default: Body


@dataclass(frozen=True, slots=True)
class While(Node):
    condition: Node
    body: Body


@dataclass(frozen=True, slots=True)
class Count(Node):
    """A `loop-for-count`."""

    counter: Var | None
    first: Node
    last: Node
    body: Body


@dataclass(frozen=True, slots=True)
class Foreach(Node):
    """A `foreach` or a `progn$`, as `name` says."""

    name: str
    field: Var
    index: Var
    multifield: Node
    body: Body


@dataclass(frozen=True, slots=True)
class Return(Node):
    value: Node | None


@dataclass(frozen=True, slots=True)
class Break(Node):
    pass


@dataclass(frozen=True, slots=True)
class Try(Node):
    body: Body
    handler: Body


@dataclass(frozen=True, slots=True)
class Enclosed(Node):
    """Actions that run inside a built-in, such as `timer`, which gives a context manager."""

    builtin: Builtin
    arguments: Body
    body: Body


@dataclass(frozen=True, slots=True)
class SlotValues(Node):
    """What a fact or a change gives for one slot, or, under the name "", its ordered fields."""

    name: str
    values: Body


@dataclass(frozen=True, slots=True)
class NewFact(Node):
    template: Template
    slots: tuple[SlotValues, ...]


@dataclass(frozen=True, slots=True)
class Assert(Node):
    facts: tuple[NewFact, ...]


@dataclass(frozen=True, slots=True)
class Change(Node):
    """A `modify` or a `duplicate`."""

    name: str
    fact: Node
    slots: tuple[SlotValues, ...]


@dataclass(frozen=True, slots=True)
class Member(Node):
    """A variable of a query, and where its values come from."""

    var: Var
    sources: Body


@dataclass(frozen=True, slots=True)
class KnownTemplate(Node):
    """A source of a query that is written as a name, and so is found while compiling."""

    template: Template


@dataclass(frozen=True, slots=True)
class Query(Node):
    name: str
    members: tuple[Member, ...]
    test: Node
    body: Body


@dataclass(frozen=True, slots=True)
class MemberSlot(Node):
    """`?member:slot` in a query."""

    var: Var
    slot: str


def field_names(node: Node) -> tuple[str, ...]:
    """The parts of a node, apart from its span."""
    return node.__match_args__[1:]


def walk(*roots: Node) -> Iterator[Node]:
    """These nodes and all inside them, each before its parts."""
    waiting: list[Any] = list(reversed(roots))
    while waiting:
        part = waiting.pop()
        if isinstance(part, Node):
            yield part
            waiting += [getattr(part, name) for name in reversed(field_names(part))]
        elif type(part) is tuple:
            waiting += reversed(part)


def rewrite(node: Any, change: Callable[[Node], Node | None]) -> Any:
    """A copy in which each node that `change` gives a replacement for is replaced."""
    if type(node) is tuple:
        return tuple(rewrite(part, change) for part in node)
    if not isinstance(node, Node):
        return node
    parts = field_names(node)
    return change(node) or replace(
        node, **{name: rewrite(getattr(node, name), change) for name in parts}
    )
