"""Code for definstances, and for the forms that make and change instances."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Final

from clipsc_runtime.language.values import ANY
from clipsc_runtime.objects.classes import Class

from ..semantics import tree
from ..semantics.instances import ChangeInstance, Initialize, InstancesDefinition, Override
from .emitter import Binding, Code, Emitter, expression
from .literals import text_literal, tuple_text
from .parts import Parts, parts_of, stepping
from .unit import UnitBuilder

_PLAIN: Final = (Override, tree.Constant, tree.Local)


def _store(unit: UnitBuilder) -> str:
    return unit.linked("instances", "env.objects.store")


def _may_touch_instances(*parts: object) -> bool:
    return not all(
        isinstance(part, (*_PLAIN, tree.GlobalVariable, tree.If))
        or (isinstance(part, tree.BuiltinCall) and not part.builtin.needs_engine)
        for part in tree.walk(*(part for part in parts if isinstance(part, tree.Node)))
    )


def _delayed(emitter: Emitter, needed: bool, make: Callable[[], Code]) -> Code:
    """Unless a form is active, matching waits for it from its first argument on."""
    emitter.risks += 1
    if not needed:
        return make()
    with emitter.suite(f"with {_store(emitter.unit)}.delaying()"):
        return emitter.hold(make())


def _texts(emitter: Emitter, nodes: Sequence[tree.Node]) -> list[str]:
    return [
        "*" + code.inside(Binding.ATOM) if isinstance(node, tree.Expand) else code.text
        for node, code in zip(nodes, emitter.values(nodes), strict=True)
    ]


def _with_overrides(
    emitter: Emitter, overrides: Sequence[Override], later: Sequence[tree.Node] = ()
) -> list[str]:
    """The text of all the overrides as one tuple, then that of each later argument."""
    parts = [part for override in overrides for part in (override.slot, *override.values)]
    texts = iter(_texts(emitter, [*parts, *later]))
    each = [tuple_text([next(texts) for _ in range(len(one.values) + 1)]) for one in overrides]
    return [tuple_text(each), *texts]


def _initialize(emitter: Emitter, node: Initialize) -> Code:
    store, name, cls = _store(emitter.unit), node.name, node.cls
    makers = [lambda: emitter.value(name) if name else Code(f"{store}.new_name()")]
    if isinstance(cls, Class):
        makers.append(lambda: Code(emitter.unit.construct(cls), stable=True))
    elif cls is not None:
        makers.append(lambda: emitter.value(cls))
    arguments = [code.text for code in emitter.in_order(makers)] + ["active=True"] * node.active
    start = f"{store}.making({', '.join(arguments)})"
    if all(
        isinstance(part, _PLAIN) and not (isinstance(part, tree.Local) and part.var.assigned)
        for part in tree.walk(*node.overrides)
    ):
        overrides = _with_overrides(emitter, node.overrides)[0]
        return Code(f"{start}.give({overrides})", node.result_types)
    making = emitter.names.new("making")
    with emitter.suite(f"with {start} as {making}"), emitter.suite(f"if {making}.instance"):
        for override in node.overrides:
            texts = _texts(emitter, [override.slot, *override.values])
            emitter.line(f"{making}.override({', '.join(texts)})")
    return Code(f"{making}.result", node.result_types, stable=True)


@expression(Initialize)
def _delayed_initialize(emitter: Emitter, node: Initialize) -> Code:
    needed = not node.active and _may_touch_instances(node.name, node.cls)
    return _delayed(emitter, needed, lambda: _initialize(emitter, node))


@expression(ChangeInstance)
def _change(emitter: Emitter, node: ChangeInstance) -> Code:
    instances = [node.instance, node.name] if node.name else [node.instance]

    def call() -> Code:  # CLIPS evaluates the overrides before the instance
        arguments = _with_overrides(emitter, node.overrides, instances)
        texts = [text_literal(node.message), *arguments, *["active=True"] * node.active]
        return Code(f"{_store(emitter.unit)}.change({', '.join(texts)})", ANY)

    needed = not node.active and _may_touch_instances(*instances, *node.overrides)
    return _delayed(emitter, needed, call)


@parts_of(InstancesDefinition)
def _definstances(unit: UnitBuilder, definition: InstancesDefinition) -> Parts:
    emitter = Emitter(unit, definition.body)
    return {"function": stepping(emitter, "make_instances", definition.body), "store": _store(unit)}
