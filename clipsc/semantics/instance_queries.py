"""Checks the instance-set queries."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.language.values import ANY, INSTANCE_NAME, MULTIFIELD, SYMBOL, VOID
from clipsc_runtime.library.instance_queries import QUERIES
from clipsc_runtime.objects.classes import Class

from ..syntax.nodes import Call
from ..syntax.records import record
from ..syntax.source import Span
from . import tree
from .expressions import Resolver, special_form
from .queries import Subject, resolve_query


@record
class InstanceQuery(tree.Query):
    @property
    def result_types(self) -> int:
        if self.name.startswith("find"):
            return MULTIFIELD
        return SYMBOL if self.name.startswith("any") else ANY


@record
class KnownClass(tree.Node):
    cls: Class


@record
class MemberName(tree.Node):
    """`?member`. The query holds the instance, but the program sees only its name."""

    var: tree.Var
    result_types = INSTANCE_NAME


@record
class InstanceSlot(tree.Node):
    """`?member:slot`."""

    var: tree.Var
    slot: str
    result_types = ANY & ~VOID


def _class_source(resolver: Resolver, name: str, span: Span) -> tree.Node | None:
    context = resolver.context
    if "::" not in name:
        cls = context.find(Class, name, span)
    elif cls := context.catalog.find(Class, name):  # With its module, it need not be in scope.
        context.uses[context.resolved(cls, span)] = None
    return KnownClass(span, cls) if cls else None


_INSTANCES: Final = Subject(
    noun="class",
    kind=Class.kind,
    find=_class_source,
    types=INSTANCE_NAME,
    repeated_code="INSQYPSR1",
    bind_in_test_code="INSQYPSR2",
    rebound_code="INSQYPSR3",
)


@special_form(*QUERIES)
def _query(resolver: Resolver, node: Call) -> tree.Node:
    query = resolve_query(resolver, node, _INSTANCES)
    members = {member.var for member in query.members}

    def of_instance(part: tree.Node) -> tree.Node | None:
        match part:
            case tree.Local(var=var) if var in members:
                return MemberName(part.span, var)
            case tree.MemberSlot(var=var) if var in members:
                return InstanceSlot(part.span, var, part.slot)
        return None

    test, body = tree.rewrite((query.test, query.body), of_instance)
    return InstanceQuery(query.span, query.name, query.members, test, body)
