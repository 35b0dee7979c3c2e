"""Code for the instance-set queries."""

from __future__ import annotations

from ..semantics.instance_queries import InstanceQuery, InstanceSlot, KnownClass, MemberName
from .emitter import Binding, Code, Emitter, Sink, expression, statement
from .literals import text_literal
from .queries import loop_over_sets, write_query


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
    slot = text_literal(node.slot)
    known = f"{member}.alive and {slot} in {member}.slots"
    text = f"{member}.slots[{slot}] if {known} else clips.query_instance_slot({member}, {slot})"
    return Code(text, node.result_types, Binding.CHOICE)


@statement(InstanceQuery)
def _query(emitter: Emitter, node: InstanceQuery, sink: Sink) -> None:
    loops = loop_over_sets(emitter, node, "clips.query_instance")
    write_query(emitter, node, sink, loops, "{}.name")
