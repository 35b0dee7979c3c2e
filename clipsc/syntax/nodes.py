"""The syntax tree. Every node knows its span."""

from __future__ import annotations

from typing import TypeAlias

from clipsc_runtime.language.values import Atom

from .records import record
from .source import Span


@record
class Node:
    span: Span


@record
class Constant(Node):
    value: Atom


@record
class Variable(Node):
    name: str
    multifield: bool


@record
class GlobalVariable(Node):
    name: str
    multifield: bool


@record
class Mark(Node):
    """One of `? $? & | ~`. Outside a pattern it is an error, which depends on where it stands."""

    text: str


@record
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


@record
class Name(Node):
    text: str


@record
class Attribute(Node):
    """A slot's attribute or facet, a rule's property, a port, or an option of a class."""

    name: Name
    values: tuple[Expression, ...]


@record
class Term(Node):
    """One constraint on a field. `operator` is `:` or `=` before a call, and otherwise empty."""

    negated: bool
    operator: str
    value: Constant | Variable | Call


@record
class Connected(Node):
    """Terms as written, with the `&` or `|` between each two."""

    terms: tuple[Term, ...]
    connectives: tuple[str, ...]


Constraint: TypeAlias = Mark | Connected


@record
class SlotPattern(Node):
    name: Name
    constraints: tuple[Constraint, ...]


@record
class Pattern(Node):
    """An ordered pattern has `constraints`; a template or object pattern has `slots`."""

    relation: Name
    constraints: tuple[Constraint, ...] = ()
    slots: tuple[SlotPattern, ...] = ()
    address: Variable | None = None


@record
class Test(Node):
    call: Call


@record
class Group(Node):
    """A conditional element with others inside: `and`, `or`, `not`, `exists` and the like."""

    keyword: str
    members: tuple[Condition, ...]


Condition: TypeAlias = Pattern | Test | Group


@record
class SlotDefinition(Node):
    keyword: str
    name: Name
    attributes: tuple[Attribute, ...]


@record
class Construct(Node):
    name: Name
    comment: Constant | None

    @property
    def keyword(self) -> str:
        """The word that begins it, such as `defmessage-handler`."""
        return type(self).__name__.lower().replace("handler", "-handler")


@record
class Deffacts(Construct):
    facts: tuple[Call, ...]


@record
class Deftemplate(Construct):
    slots: tuple[SlotDefinition, ...]


@record
class Defrule(Construct):
    properties: tuple[Attribute, ...]
    conditions: tuple[Condition, ...]
    actions: tuple[Expression, ...]


@record
class Deffunction(Construct):
    parameters: tuple[Variable, ...]
    actions: tuple[Expression, ...]


@record
class Defmodule(Construct):
    ports: tuple[Attribute, ...]


@record
class Defgeneric(Construct):
    pass


@record
class Restriction(Node):
    """A method's parameter, with its classes and its query. `bare` if it has no parentheses."""

    parameter: Variable
    classes: tuple[Name, ...] = ()
    query: Call | GlobalVariable | None = None
    bare: bool = False


@record
class Defmethod(Construct):
    index: Constant | None
    restrictions: tuple[Restriction, ...]
    actions: tuple[Expression, ...]


@record
class Defclass(Construct):
    superclasses: tuple[Name, ...]
    members: tuple[SlotDefinition | Attribute, ...]


@record
class DefmessageHandler(Construct):
    """A defmessage-handler. `name` is that of the class."""

    message: Name
    role: Name | None
    parameters: tuple[Variable, ...]
    actions: tuple[Expression, ...]


@record
class Definstances(Construct):
    option: Name | None
    instances: tuple[Call, ...]


@record
class GlobalAssignment(Node):
    variable: GlobalVariable
    value: Expression


@record
class Defglobal(Node):
    module: Name | None
    assignments: tuple[GlobalAssignment, ...]


Form: TypeAlias = Construct | Defglobal | Expression
