"""Checks a defclass."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.objects.classes import Class, ClassSlot, settled_role
from clipsc_runtime.objects.precedence import PrecedenceLoop, precedence_above
from clipsc_runtime.objects.schema import enter_class

from ..syntax import nodes
from ..syntax.records import record
from ..syntax.source import error, syntax_error
from .context import Context
from .definitions import Definition
from .facets import ClassSlotDefinition, check_class_slot, choice

CLASS_OPTIONS: Final = {
    "role": ("concrete", "abstract"),
    "pattern-match": ("reactive", "non-reactive"),
}
_FINAL_CLASSES: Final = ("INSTANCE", "INSTANCE-NAME", "INSTANCE-ADDRESS")


@record
class ClassDefinition(Definition):
    """`abstract` and `reactive` are None where the class does not say.

    `convenient` says that the class defaults mode was `convenience`.
    """

    superclasses: tuple[Class, ...]
    slots: tuple[ClassSlotDefinition, ...]
    abstract: bool | None
    reactive: bool | None
    convenient: bool

    def declare(self, catalog: Catalog) -> None:
        slots = [ClassSlot(one.slot, **one.facets) for one in self.slots]
        cls = Class(catalog.current, self.header.name, self.superclasses, slots)
        cls.text = self.header.text
        cls.abstract, cls.reactive = settled_role(
            self.superclasses[0], self.abstract, self.reactive, self.convenient
        )
        enter_class(catalog, cls, self.header.uses)


def _superclasses(context: Context, node: nodes.Defclass, own: str) -> tuple[Class, ...]:
    found: list[Class] = []
    for written in node.superclasses:
        name, span = written.text, written.span
        if name == own:
            raise error("INHERPSR1", f"class `{own}` cannot be its own superclass", span)
        if any(one.name == name for one in found):
            raise error("INHERPSR2", f"superclass `{name}` is given twice", span)
        above = None if "::" in name else context.find(Class, name, span)
        if above is None:
            message = f"there is no class `{name}`: a superclass must be defined first"
            raise error(
                "INHERPSR3",
                message,
                span,
                *context.hints(Class.kind, name),
                lacks=(Class.kind, name),
            )
        if above.name in _FINAL_CLASSES:
            raise error("INHERPSR6", f"no class can inherit from `{name}`", span)
        found.append(above)
        del context.uses[above]  # a subclass does not keep its superclass from being removed
    return tuple(found)


def _ancestors(
    node: nodes.Defclass, superclasses: tuple[Class, ...], old: Class | None
) -> tuple[Class, ...]:
    try:
        ancestors = precedence_above(superclasses)
    except PrecedenceLoop as loop:
        message = f"the superclasses of `{node.name.text}` cannot be put in one order"
        note = "they ask for " + " before ".join(f"`{one.name}`" for one in loop.classes)
        raise error("INHERPSR5", message, node.name.span, note) from None
    if old in ancestors:
        message = f"class `{node.name.text}` cannot inherit from one of its subclasses"
        raise error("INHERPSR5", message, node.name.span)
    return ancestors


def _add_option(options: dict[str, str], attribute: nodes.Attribute) -> None:
    name = attribute.name.text
    if name in options:
        raise error("CLASSPSR4", f"`{name}` is given twice", attribute.name.span)
    if name in CLASS_OPTIONS:
        options[name] = choice(attribute, CLASS_OPTIONS[name])
    elif name != "message-handler":  # which is documentation, and may hold anything
        notes = did_you_mean(name, [*CLASS_OPTIONS, "message-handler", "slot", "multislot"])
        raise syntax_error(f"a class has no `{name}`", attribute.name.span, *notes)


def _role(
    node: nodes.Defclass, options: dict[str, str], parent: Class, convenient: bool
) -> tuple[bool | None, bool | None]:
    """Whether the class says that it is abstract, and that it is reactive."""
    abstract = options["role"] == "abstract" if "role" in options else None
    reactive = options["pattern-match"] == "reactive" if "pattern-match" in options else None
    if all(settled_role(parent, abstract, reactive, convenient)):
        notes = [f"it inherits that from `{parent.name}`: add (pattern-match non-reactive)"]
        message = f"class `{node.name.text}` is abstract, so it cannot be reactive"
        raise error("CLASSPSR1", message, node.name.span, *notes * (reactive is None))
    return abstract, reactive


def check_class(context: Context, node: nodes.Defclass) -> Definition:
    name = context.enter(Class.kind, node.name)
    if any(one.system for one in context.catalog.visible(Class.kind, name)):
        raise error("CLASSPSR2", f"`{name}` is a system class", node.name.span)
    old = context.catalog.current.tables[Class.kind].get(name)
    if old is not None and old.in_use():
        message = f"class `{name}` cannot be defined again while it is in use"
        raise error("CLASSPSR3", message, node.name.span)
    superclasses = _superclasses(context, node, name)
    ancestors = _ancestors(node, superclasses, old)
    options: dict[str, str] = {}
    slots: dict[str, ClassSlotDefinition] = {}
    for member in node.members:
        with context.attempt():
            if isinstance(member, nodes.Attribute):
                _add_option(options, member)
            elif member.name.text in slots:
                message = f"slot `{member.name.text}` is given twice"
                raise error("CLSLTPSR1", message, member.name.span)
            else:
                slots[member.name.text] = check_class_slot(context, member, name, ancestors)
    if old is not None and not context.uses.keys().isdisjoint(old.descendants()):
        message = f"a default needs class `{name}` or a subclass, which this definition removes"
        raise error("INSMNGR17", message, node.name.span)
    convenient = context.catalog.class_defaults == "convenience"
    role = _role(node, options, ancestors[0], convenient)
    return ClassDefinition(
        context.header(node, name), superclasses, tuple(slots.values()), *role, convenient
    )
