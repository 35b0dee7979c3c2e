"""Code for `assert`, `retract`, `modify` and `duplicate`."""

from __future__ import annotations

from functools import partial

from clipsc_runtime.constructs.definitions import DERIVED, DYNAMIC, Slot, Template
from clipsc_runtime.language.values import FACT_ADDRESS, MULTIFIELD, SINGLE, SYMBOL

from ..semantics import tree
from ..semantics.facts import known_template
from .calls import intrinsic, outermost, surviving
from .control import VOID_CODE
from .emitter import Binding, Code, Emitter, expression
from .literals import has_literal, text_literal, tuple_text


def _fields(emitter: Emitter, values: tree.Body) -> Code:
    return surviving(emitter, partial(emitter.multifield, values), "no_fields(env, error)")


def _slot_value(emitter: Emitter, template: Template, slot: Slot, values: tree.Body) -> Code:
    if slot.multifield:
        return _fields(emitter, values)
    recovery = f"env.recover(error, {outermost(values[0])})"
    code = surviving(emitter, partial(emitter.value, values[0]), recovery)
    if not code.types & ~SINGLE:
        return code
    position = template.positions[slot.name]
    return Code(f"{emitter.unit.construct(template)}.single({position}, {code.text})", SINGLE)


def _default(emitter: Emitter, template: Template, slot: Slot) -> Code:
    value = slot.default_value() if slot.default_kind == DERIVED else slot.default
    if has_literal(value) and not slot.compute:
        return emitter.constant(value)
    position = template.positions[slot.name]

    def computed() -> Code:
        emitter.risks += slot.default_kind == DYNAMIC
        return Code(f"{emitter.unit.construct(template)}.slots[{position}].default_value()")

    recovery = "no_fields(env, error)" if slot.multifield else "env.recover(error)"
    return surviving(emitter, computed, recovery)


def _assertion(emitter: Emitter, fact: tree.NewFact) -> Code:
    template = fact.template
    if template.implied:
        values = _fields(emitter, fact.slots[0].values).text
    else:
        given = {slot.name: slot.values for slot in fact.slots}
        risks = emitter.risks

        def value_of(slot: Slot) -> Code:
            spoilable = slot.multifield and emitter.risks > risks
            if slot.name in given:
                code = _slot_value(emitter, template, slot, given[slot.name])
            else:
                code = _default(emitter, template, slot)
            if spoilable and code.text != "()":  # After an error, CLIPS leaves multislots empty.
                return Code(f"() if env.memory.unsettled else {code.text}", binding=Binding.CHOICE)
            return code

        makers = [partial(value_of, slot) for slot in template.slots]
        values = tuple_text(code.text for code in emitter.in_order(makers))
    emitter.risks += 1
    call = f"{emitter.unit.shortcut('assert_fact')}({emitter.unit.construct(template)}, {values})"
    return Code(call, FACT_ADDRESS | SYMBOL)


@expression(tree.Assert)
def _assert(emitter: Emitter, node: tree.Assert) -> Code:
    for fact in node.facts[:-1]:
        emitter.give(_assertion(emitter, fact), None)
    return _assertion(emitter, node.facts[-1])


@intrinsic("retract")
def _retract(emitter: Emitter, node: tree.BuiltinCall) -> Code | None:
    def is_fact(argument: tree.Node) -> bool:
        local = isinstance(argument, tree.Local)
        return local and emitter.value(argument).types == FACT_ADDRESS

    if not all(map(is_fact, node.arguments)):
        return None
    emitter.risks += 1
    for argument in node.arguments:
        emitter.line(f"{emitter.unit.shortcut('retract')}({emitter.value(argument).text})")
    return VOID_CODE


@expression(tree.Change)
def _change(emitter: Emitter, node: tree.Change) -> Code:
    template = known_template(node.fact)
    fact, binding = emitter.hold(emitter.value(node.fact), "fact").text, Binding.ATOM
    if template and node.name == "duplicate" and (copy := _copy(emitter, template, fact, node)):
        call = copy
        binding = Binding.CHOICE
    elif template is None or template.implied or node.name == "duplicate":
        changes = emitter.in_order([partial(_named_change, emitter, slot) for slot in node.slots])
        call = f"{node.name}_fact(env, {fact}, {tuple_text(code.text for code in changes)})"
    else:
        slots = [template.slots[template.positions[slot.name]] for slot in node.slots]
        codes = emitter.in_order(
            [
                partial(_slot_value, emitter, template, slot, given.values)
                for slot, given in zip(slots, node.slots, strict=True)
            ]
        )
        # The slots that stay are read last, since a call among the changes may modify the fact.
        changed = {
            slot.name: (emitter.hold(code, slot.name) if "(" in code.text else code).text
            for slot, code in zip(slots, codes, strict=True)
        }
        if len(changed) < len(template.slots):
            emitter.line(f"values = {fact}.values")
        texts = (changed.get(slot.name, f"values[{at}]") for at, slot in enumerate(template.slots))
        call = f"{emitter.unit.shortcut('modify')}({fact}, {tuple_text(texts)})"
    emitter.risks += 1
    return Code(call, FACT_ADDRESS | SYMBOL, binding)


def _copy(emitter: Emitter, template: Template, fact: str, node: tree.Change) -> str | None:
    """A `duplicate` as an assert, if its changes are variables and constants that surely fit."""
    if template.implied:
        return None
    texts = [f"{fact}.values[{at}]" for at in range(len(template.slots))]
    for slot in node.slots:
        at = template.positions.get(slot.name)
        plain = all(
            isinstance(one, tree.Constant) or (isinstance(one, tree.Local) and one.var.given)
            for one in slot.values
        )
        if at is None or not plain or len(slot.values) != 1:
            return None
        code = emitter.value(slot.values[0])
        if code.types & ~(MULTIFIELD if template.slots[at].multifield else SINGLE):
            return None
        texts[at] = code.text
    assertion = f"{emitter.unit.shortcut('assert_fact')}({fact}.template, {tuple_text(texts)})"
    if not emitter.unit.dialect.modify_in_place:
        return assertion
    return f"{assertion} if {fact}.alive else duplicate_fact(env, {fact}, ())"


def _named_change(emitter: Emitter, slot: tree.SlotValues) -> Code:
    """A slot's name and values, for a fact whose template is known only at run time."""
    if len(slot.values) == 1:
        recovery = f"env.recover(error, {outermost(slot.values[0])})"
        value = surviving(emitter, partial(emitter.value, slot.values[0]), recovery)
    else:
        value = _fields(emitter, slot.values)
    return Code(f"({text_literal(slot.name)}, {value.text})", stable=value.stable)
