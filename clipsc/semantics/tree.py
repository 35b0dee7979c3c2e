"""Expressions with their names resolved: what the checker makes and the code generator reads."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from clipsc_runtime.constructs.definitions import DYNAMIC, Function, Global, Template
from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.language.declarations import Builtin
from clipsc_runtime.language.values import Value

from ..syntax.blanks import Blank
from ..syntax.records import record
from ..syntax.source import Span
from .purity import Effect, effect_of_builtin


@dataclass(eq=False, slots=True)
class Var:
    """One variable. `given` is the types of the value that it starts with, or 0 for none."""

    name: str
    given: int = 0
    assigned: bool = False  # by some `bind`
    template: Template | None = None  # of the fact that it starts with, if that is known
    owner: str = ""  # the loop or query that it belongs to


@record
class Node:
    """A kind of node declares its `own_effect`, apart from those of its parts.

    One that declares none may do anything, whatever the kind that it derives from may do.
    """

    span: Span
    own_effect: ClassVar[Effect] = Effect.ANY
    is_leaf: ClassVar[bool] = False  # True spares a walk the look at its fields

    def __init_subclass__(cls) -> None:
        cls.own_effect = vars(cls).get("own_effect", Effect.ANY)

    @property
    def effect(self) -> Effect:
        return self.own_effect


Body: TypeAlias = tuple[Node, ...]


@record
class Constant(Node):
    value: Value
    is_leaf = True
    own_effect = Effect.NONE


class Hole(Constant):
    """A constant that is a blank. To read its value is to pin it: see `syntax/blanks.py`."""

    __slots__ = ("blank",)
    own_effect = Effect.NONE
    blank: Blank

    def __init__(self, span: Span, blank: Blank) -> None:
        object.__setattr__(self, "span", span)
        object.__setattr__(self, "blank", blank)

    @property
    def value(self) -> Value:
        return self.blank.pin()


@record
class Local(Node):
    var: Var
    is_leaf = True
    own_effect = Effect.STATE


@record
class TopLevelVariable(Node):
    """A variable of a command, which keeps its value for the next one."""

    name: str
    own_effect = Effect.STATE


@record
class GlobalVariable(Node):
    variable: Global
    is_leaf = True
    own_effect = Effect.STATE


@record
class Failure(Node):
    """An error that CLIPS reports only when the expression is evaluated."""

    code: str
    message: str
    own_effect = Effect.STATE


@record
class BuiltinCall(Node):
    builtin: Builtin
    arguments: Body

    @property
    def effect(self) -> Effect:
        return effect_of_builtin(self.builtin)


@record
class FunctionCall(Node):
    function: Function | Generic
    arguments: Body


@record
class AllOf(Node):
    tests: Body
    own_effect = Effect.NONE


@record
class AnyOf(Node):
    tests: Body
    own_effect = Effect.NONE


@record
class Negation(Node):
    test: Node
    own_effect = Effect.NONE


@record
class Expand(Node):
    """An argument whose fields become arguments of their own."""

    multifield: Node
    own_effect = Effect.STATE


@record
class Bind(Node):
    """A call of `bind`. With no values, it gives the variable back its first value."""

    target: Local | TopLevelVariable | GlobalVariable
    values: Body
    own_effect = Effect.STATE


@record
class Progn(Node):
    body: Body
    own_effect = Effect.STATE


@record
class If(Node):
    condition: Node
    then: Body
    otherwise: Body
    own_effect = Effect.STATE


@record
class Case(Node):
    value: Node
    body: Body
    own_effect = Effect.STATE


@record
class Switch(Node):
    subject: Node
    cases: tuple[Case, ...]
    default: Body
    own_effect = Effect.STATE


@record
class While(Node):
    condition: Node
    body: Body
    own_effect = Effect.STATE


@record
class Count(Node):
    """A `loop-for-count`."""

    counter: Var | None
    first: Node
    last: Node
    body: Body
    own_effect = Effect.STATE


@record
class Foreach(Node):
    """A `foreach` or a `progn$`, as `name` says."""

    name: str
    field: Var
    index: Var
    multifield: Node
    body: Body
    own_effect = Effect.STATE


@record
class Return(Node):
    value: Node | None
    own_effect = Effect.STATE


@record
class Break(Node):
    own_effect = Effect.STATE


@record
class Try(Node):
    body: Body
    handler: Body
    own_effect = Effect.STATE


@record
class Enclosed(Node):
    """Actions that run inside a built-in, such as `timer`, which gives a context manager."""

    builtin: Builtin
    arguments: Body
    body: Body


@record
class SlotValues(Node):
    """What a fact or a change gives for one slot, or, under the name "", its ordered fields."""

    name: str
    values: Body
    own_effect = Effect.STATE


@record
class NewFact(Node):
    template: Template
    slots: tuple[SlotValues, ...]

    @property
    def effect(self) -> Effect:
        computes = any(slot.default_kind == DYNAMIC for slot in self.template.slots)
        return Effect.ANY if computes else Effect.STATE


@record
class Assert(Node):
    facts: tuple[NewFact, ...]
    own_effect = Effect.STATE


@record
class Change(Node):
    """A `modify` or a `duplicate`."""

    name: str
    fact: Node
    slots: tuple[SlotValues, ...]
    own_effect = Effect.STATE


@record
class Member(Node):
    """A variable of a query, and where its values come from."""

    var: Var
    sources: Body
    own_effect = Effect.STATE


@record
class KnownTemplate(Node):
    """A source of a query that is written as a name, and so is found while compiling."""

    template: Template
    own_effect = Effect.STATE


@record
class Query(Node):
    name: str
    members: tuple[Member, ...]
    test: Node
    body: Body


@record
class MemberSlot(Node):
    """`?member:slot` in a query."""

    var: Var
    slot: str
    own_effect = Effect.STATE


def field_names(node: Node) -> tuple[str, ...]:
    """The parts of a node, apart from its span."""
    return node.__match_args__[1:]


def walk(*roots: Node) -> Iterator[Node]:
    """These nodes and all inside them, each before its parts."""
    waiting: list[Any] = list(roots[::-1])
    while waiting:
        part = waiting.pop()
        if isinstance(part, Node):
            yield part
            if not part.is_leaf:
                for name in field_names(part)[::-1]:
                    waiting.append(getattr(part, name))
        elif type(part) is tuple:
            waiting += part[::-1]


def effect_of(*roots: Node) -> Effect:
    """The most that these nodes, or any inside them, can do."""
    return max((part.effect for part in walk(*roots)), default=Effect.NONE)


def rewrite(node: Any, change: Callable[[Node], Node | None]) -> Any:
    """A copy in which each node that `change` gives a replacement for is replaced."""
    if type(node) is tuple:
        return tuple([rewrite(part, change) for part in node])
    if not isinstance(node, Node):
        return node
    if replacement := change(node):
        return replacement
    if node.is_leaf:
        return node
    parts = [rewrite(getattr(node, name), change) for name in field_names(node)]
    return type(node)(node.span, *parts)
