"""Code for the instance-set queries."""

from __future__ import annotations

from ..semantics.instance_queries import InstanceQuery, InstanceSlot, KnownClass, MemberName
from .emitter import Code, Emitter, Sink, expression, statement
from .literals import text_literal
from .queries import write_query


@expression(KnownClass)
def _known_class(emitter: Emitter, node: KnownClass) -> Code:
    return Code(emitter.unit.construct(node.cls), stable=True)


@expression(MemberName)
def _member_name(emitter: Emitter, node: MemberName) -> Code:
    return Code(f"{emitter.name(node.var, node.var.name)}.name", node.result_types, stable=True)


@expression(InstanceSlot)
def _instance_slot(emitter: Emitter, node: InstanceSlot) -> Code:
    emitter.risks += 1
    member = emitter.name(node.var, node.var.name)
    call = f"clips.query_instance_slot({member}, {text_literal(node.slot)})"
    return Code(call, node.result_types)


@statement(InstanceQuery)
def _query(emitter: Emitter, node: InstanceQuery, sink: Sink) -> None:
    write_query(emitter, node, sink, "clips.query_instance", "{}.name")
