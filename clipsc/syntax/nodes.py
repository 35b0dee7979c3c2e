"""The syntax tree. Every node knows its span."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from clipsc_runtime.language.values import Atom

from .source import Span


@dataclass(frozen=True, slots=True)
class Node:
    span: Span


@dataclass(frozen=True, slots=True)
class Constant(Node):
    value: Atom


@dataclass(frozen=True, slots=True)
class Variable(Node):
    name: str
    multifield: bool


@dataclass(frozen=True, slots=True)
class GlobalVariable(Node):
    name: str
    multifield: bool


@dataclass(frozen=True, slots=True)
class Mark(Node):
    """One of `? $? & | ~`. Outside a pattern it is an error, which depends on where it stands."""

    text: str


@dataclass(frozen=True, slots=True)
class Call(Node):
    """Anything in parentheses among the actions.

    Whether it is a function call, a fact or a slot depends on the templates that exist.
    """

    items: tuple[Expression, ...]

    @property
    def head(self) -> str | None:
        """The symbol that it begins with, if it does."""
        return symbol_of(self.items[0]) if self.items else None

    @property
    def arguments(self) -> tuple[Expression, ...]:
        return self.items[1:]


Expression: TypeAlias = Constant | Variable | GlobalVariable | Mark | Call


def symbol_of(node: Node) -> str | None:
    """The symbol that a node is, if it is one."""
    return node.value if isinstance(node, Constant) and type(node.value) is str else None


@dataclass(frozen=True, slots=True)
class Name(Node):
    text: str


@dataclass(frozen=True, slots=True)
class Attribute(Node):
    """A slot's attribute or facet, a rule's property, a port, or an option of a class."""

    name: Name
    values: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Term(Node):
    """`operator` is `:` or `=` before a call, and otherwise empty."""

    negated: bool
    operator: str
    value: Constant | Variable | Call


@dataclass(frozen=True, slots=True)
class Connected(Node):
    """Terms as written, with the `&` or `|` between each two."""

    terms: tuple[Term, ...]
    connectives: tuple[str, ...]


Constraint: TypeAlias = Mark | Connected


@dataclass(frozen=True, slots=True)
class SlotPattern(Node):
    name: Name
    constraints: tuple[Constraint, ...]


@dataclass(frozen=True, slots=True)
class Pattern(Node):
    """An ordered pattern has `constraints`; a template or object pattern has `slots`."""

    relation: Name
    constraints: tuple[Constraint, ...] = ()
    slots: tuple[SlotPattern, ...] = ()
    address: Variable | None = None


@dataclass(frozen=True, slots=True)
class Test(Node):
    call: Call


@dataclass(frozen=True, slots=True)
class Group(Node):
    """`and`, `or`, `not`, `exists`, `forall` or `logical`."""

    keyword: str
    members: tuple[Condition, ...]


Condition: TypeAlias = Pattern | Test | Group


@dataclass(frozen=True, slots=True)
class SlotDefinition(Node):
    keyword: str
    name: Name
    attributes: tuple[Attribute, ...]


@dataclass(frozen=True, slots=True)
class Construct(Node):
    name: Name
    comment: Constant | None

    @property
    def keyword(self) -> str:
        """The word that begins it, such as `defmessage-handler`."""
        return type(self).__name__.lower().replace("handler", "-handler")


@dataclass(frozen=True, slots=True)
class Deffacts(Construct):
    facts: tuple[Call, ...]


@dataclass(frozen=True, slots=True)
class Deftemplate(Construct):
    slots: tuple[SlotDefinition, ...]


@dataclass(frozen=True, slots=True)
class Defrule(Construct):
    properties: tuple[Attribute, ...]
    conditions: tuple[Condition, ...]
    actions: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Deffunction(Construct):
    parameters: tuple[Variable, ...]
    actions: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Defmodule(Construct):
    ports: tuple[Attribute, ...]


@dataclass(frozen=True, slots=True)
class Defgeneric(Construct):
    pass


@dataclass(frozen=True, slots=True)
class Restriction(Node):
    """A method's parameter, with its classes and its query. `bare` if it has no parentheses."""

    parameter: Variable
    classes: tuple[Name, ...] = ()
    query: Call | GlobalVariable | None = None
    bare: bool = False


@dataclass(frozen=True, slots=True)
class Defmethod(Construct):
    index: Constant | None
    restrictions: tuple[Restriction, ...]
    actions: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Defclass(Construct):
    superclasses: tuple[Name, ...]
    members: tuple[SlotDefinition | Attribute, ...]


@dataclass(frozen=True, slots=True)
class DefmessageHandler(Construct):
    """`name` is that of the class."""

    message: Name
    role: Name | None
    parameters: tuple[Variable, ...]
    actions: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Definstances(Construct):
    option: Name | None
    instances: tuple[Call, ...]


@dataclass(frozen=True, slots=True)
class GlobalAssignment(Node):
    variable: GlobalVariable
    value: Expression


@dataclass(frozen=True, slots=True)
class Defglobal(Node):
    module: Name | None
    assignments: tuple[GlobalAssignment, ...]


Form: TypeAlias = Construct | Defglobal | Expression
