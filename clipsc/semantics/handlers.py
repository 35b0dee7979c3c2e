"""Checks a defmessage-handler, and its references to the slots of `?self`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.scanner import read_word
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import ANY, INSTANCE_ADDRESS, MULTIFIELD, SINGLE, VOID
from clipsc_runtime.objects.classes import Class, ClassSlot
from clipsc_runtime.objects.handlers import ROLES, Handler
from clipsc_runtime.objects.slot_access import invisibility

from ..syntax import nodes
from ..syntax.records import record
from ..syntax.source import Span, error
from . import tree
from .context import Context
from .definitions import Definition
from .expressions import Resolver
from .purity import Effect
from .scopes import Scope, Unknown, declare_parameters
from .slots import SlotRules
from .types import declared_types

_SLOT_PREFIX: Final = "self:"
# A message to a name or an address goes to the instance, so it never meets these.
_UNREACHABLE: Final = ("INSTANCE", "INSTANCE-ADDRESS", "INSTANCE-NAME")


@record
class SelfSlot(tree.Node):
    """`?self:slot`. `receiver` is `?self`, and `cls` the class of the handler."""

    receiver: tree.Var
    cls: Class
    slot: ClassSlot
    own_effect = Effect.STATE


@record
class SelfSlotBind(tree.Node):
    """`(bind ?self:slot ...)`. With no values, it gives the slot its default."""

    target: SelfSlot
    values: tree.Body
    own_effect = Effect.STATE  # as for an assert, the tests that it runs count their own depth


@record
class HandlerDefinition(Definition):
    """The first of the `parameters` is `?self`."""

    cls: Class
    message: str
    role: str
    parameters: tuple[tree.Var, ...]
    wildcard: tree.Var | None
    body: tree.Body

    def declare(self, catalog: Catalog) -> None:
        handler = Handler(self.cls, self.message, self.role)
        handler.least = len(self.parameters) - 1
        handler.most = None if self.wildcard else handler.least
        catalog.stamp(handler, self.header.uses)
        handler.attach()


class HandlerScope(Scope):
    def __init__(self, catalog: Catalog, cls: Class) -> None:
        super().__init__(Unknown.ERROR, "this handler", returns=True)
        self.catalog = catalog
        self.cls = cls
        self.receiver = self.declare("self")
        self.receiver.given = ANY & ~VOID if cls.system else INSTANCE_ADDRESS

    def slot_reference(self, node: nodes.Variable) -> SelfSlot | None:
        name, cls = node.name.removeprefix(_SLOT_PREFIX), self.cls
        if not name or name == node.name:
            return None
        if name.startswith(("?", "$?")) or type(read_word(name)) is not str:
            raise error("MSGPSR7", f"`{name}` cannot be the name of a slot", node.span)
        if name not in cls.slots:
            notes = did_you_mean(name, cls.slots, "?self:{}")
            raise error("MSGPSR6", f"class `{cls.name}` has no slot `{name}`", node.span, *notes)
        if problem := invisibility(cls.slots[name], cls):
            note = f"give the slot `(visibility public)`, or send `?self` the message `get-{name}`"
            raise error("MSGFUN6", problem, node.span, note)
        return SelfSlot(node.span, self.receiver, cls, cls.slots[name])

    def slot_binding(self, node: nodes.Call, values: Callable[[], tree.Body]) -> tree.Node | None:
        variable = node.items[1]
        assert isinstance(variable, nodes.Variable)
        if variable.name == "self":
            raise error("MSGPSR5", "`?self` cannot be bound in a handler", variable.span)
        target = self.slot_reference(variable)
        if target is None:
            return None
        slot, written = target.slot, values()
        if slot.access == "read-only":
            message = f"slot `{slot.name}` of `{self.cls.name}` is read-only"
            raise error("MSGFUN3", message, variable.span)
        if self.catalog.checks_statically:
            _check_values(slot, written, node.span, self.catalog)
        return SelfSlotBind(node.span, target, written)


def _check_values(slot: ClassSlot, values: tree.Body, span: Span, catalog: Catalog) -> None:
    classic = catalog.dialect is CLASSIC
    rules = SlotRules.of(slot.slot, slot.owner.name, catalog)
    if not slot.slot.multifield:
        types = [declared_types(value) for value in values]
        # Without a `type`, and in 6.30 always, CLIPS waits to see how long a multifield is.
        several = MULTIFIELD in types and not classic and rules.constraint.types != SINGLE
        if not values or several or sum(not one & MULTIFIELD for one in types) > 1:
            raise error("CSTRNCHK1", f"{rules.subject} takes exactly one value", span)
    rules.check(values, slot.slot.multifield, span)


def _owner(context: Context, node: nodes.Name) -> Class:
    name = context.enter(Handler.kind, node)
    cls = context.catalog.find(Class, name)
    if cls is None:
        message = f"there is no class `{name}`; a class must be defined before its handlers"
        raise error(
            "MSGPSR1",
            message,
            node.span,
            *context.hints(Class.kind, name),
            lacks=(Class.kind, name),
        )
    if cls.system and name in _UNREACHABLE:
        raise error("MSGPSR8", f"class `{name}` cannot have handlers", node.span)
    return context.resolved(cls, node.span)


def _role(node: nodes.Name | None) -> str:
    if node is not None and node.text not in ROLES:
        message = f"a handler is around, before, primary or after, but not `{node.text}`"
        raise error("MSGFUN7", message, node.span, *did_you_mean(node.text, ROLES))
    return node.text if node else "primary"


def _check_replaceable(context: Context, old: Handler | None, span: Span) -> None:
    if old is None or not old.system:
        return
    if old.slot is None:
        note = "add a before, after or around handler, or a primary one in a subclass"
    elif context.catalog.dialect is CLASSIC:
        return  # Programs from before 6.3 define their own accessors.
    else:
        note = f"to write your own, give slot `{old.slot.name}` `(create-accessor ?NONE)`"
    raise error("MSGPSR3", f"the system handler `{old.heading}` cannot be changed", span, note)


def check_handler(context: Context, node: nodes.DefmessageHandler) -> Definition:
    cls = _owner(context, node.name)
    message, role = node.message.text, _role(node.role)
    _check_replaceable(context, cls.handlers.get((message, role)), node.message.span)
    for parameter in node.parameters:
        if parameter.name.startswith(_SLOT_PREFIX):
            problem = f"`?{parameter.name}` is a slot, and cannot be a parameter"
            raise error("MSGPSR4", problem, parameter.span)
    scope = HandlerScope(context.catalog, cls)
    regular, wildcard = declare_parameters(scope, node.parameters)
    if context.resolutions:
        context.resolutions.declare(node.parameters, scope.variables)
    scope.declare_bound(node.actions)
    body = Resolver(context, scope).body(node.actions)
    header = replace(context.header(node, cls.name), name=f"{cls.name} {message} {role}")
    return HandlerDefinition(header, cls, message, role, (scope.receiver, *regular), wildcard, body)
