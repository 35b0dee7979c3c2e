"""Code for handlers, for the slots of `?self`, and for `send`."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.language.values import MULTIFIELD, SINGLE, SYMBOL, VOID
from clipsc_runtime.objects.classes import Class

from ..semantics import tree
from ..semantics.handlers import HandlerDefinition, SelfSlot, SelfSlotBind
from .calls import checked, intrinsic
from .emitter import Code, Emitter, expression
from .literals import text_literal
from .parts import Parts, parts_of, procedure
from .unit import UnitBuilder

_MESSAGES: Final = "env.objects.messages"
_SENDS: Final = {0: "send_none", 1: "send_one"}  # by the number of arguments


def _owner(unit: UnitBuilder, cls: Class) -> str:
    where = f"{text_literal(cls.module.name)}, {text_literal(cls.name)}"
    return unit.linked("owner", f"{_MESSAGES}.owner({where})")


def _accessor(unit: UnitBuilder, node: SelfSlot, verb: str) -> str:
    text = f"{_MESSAGES}.reference({_owner(unit, node.cls)}, {text_literal(node.slot.name)})"
    return unit.linked(f"{verb}_{node.slot.name}", f"{text}.{verb}")


@parts_of(HandlerDefinition)
def _handler(unit: UnitBuilder, definition: HandlerDefinition) -> Parts:
    owner = _owner(unit, definition.cls)
    home = f"{owner}.module"  # wherever the handler is written
    function = procedure(unit, definition.parameters, definition.wildcard, definition.body, home)
    least = len(definition.parameters) - 1
    return {
        "function": function,
        "owner": owner,
        "message": definition.message,
        "role": definition.role,
        "least": least,
        "most": None if definition.wildcard else least,
    }


@expression(SelfSlot)
def _read(emitter: Emitter, node: SelfSlot) -> Code:
    receiver = emitter.name(node.receiver, "self")
    emitter.risks += 1
    types = MULTIFIELD if node.slot.slot.multifield else SINGLE
    read = Code(f"{_accessor(emitter.unit, node, 'read')}({receiver})", types)
    return emitter.hold(read, node.slot.name)  # since a name gets the inline forms of operators


@expression(SelfSlotBind)
def _write(emitter: Emitter, node: SelfSlotBind) -> Code:
    receiver = emitter.name(node.target.receiver, "self")
    accessor = _accessor(emitter.unit, node.target, "write" if node.values else "restore")
    emitter.risks += 1
    if not node.values:
        return Code(f"{accessor}({receiver})")
    if len(node.values) > 1 or node.target.slot.slot.multifield:
        value = emitter.multifield(node.values)
    else:
        value = emitter.value(node.values[0])
    return Code(f"{accessor}({receiver}, {value.text})")


@intrinsic("send")
def _send(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    receiver, message, *rest = node.arguments
    with emitter.arguments():
        name, target, *arguments = emitter.values((message, receiver, *rest))
    name = checked(emitter, name, SYMBOL, "symbol", "send", 2)
    if not isinstance(message, tree.Constant):  # CLIPS evaluates the message first.
        name = emitter.hold(name, "message")
    texts = [target.text, name.text]
    for code in arguments:
        void = code.types & VOID
        texts.append(
            f"{emitter.unit.linked('not_void', f'{_MESSAGES}.given')}({code.text})"
            if void
            else code.text
        )
    send = _SENDS.get(len(arguments), "send")
    return emitter.procedure_call(emitter.unit.linked(send, f"{_MESSAGES}.{send}"), *texts)


@intrinsic("call-next-handler")
def _call_next(emitter: Emitter, node: tree.BuiltinCall) -> Code:
    emitter.risks += 1
    return Code(f"{emitter.unit.linked('call_next_handler', f'{_MESSAGES}.call_next')}()")
