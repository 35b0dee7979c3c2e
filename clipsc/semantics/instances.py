"""Checks definstances, and the forms that make and change instances."""

from __future__ import annotations

from collections.abc import Sequence

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.language.values import INSTANCE_NAME, SYMBOL
from clipsc_runtime.library.instances import FORMS
from clipsc_runtime.objects.classes import Class
from clipsc_runtime.objects.instances import Definstances

from ..syntax import nodes
from ..syntax.nodes import Call, Expression, symbol_of
from ..syntax.records import record
from ..syntax.source import Span, error, syntax_error
from . import tree
from .context import Context
from .definitions import Definition
from .expressions import Resolver, special_form
from .scopes import Scope, Unknown


@record
class Override(tree.Node):
    slot: tree.Node
    values: tree.Body


@record
class Initialize(tree.Node):
    """A `make-instance`, whose `name` may be left out, or with no class `initialize-instance`."""

    name: tree.Node | None
    cls: Class | tree.Node | None
    overrides: tuple[Override, ...]
    active: bool

    @property
    def result_types(self) -> int:
        return INSTANCE_NAME | SYMBOL


@record
class ChangeInstance(tree.Node):
    """A modify or a duplicate, by the `message` that it sends. `name` is that of the copy."""

    message: str
    instance: tree.Node
    name: tree.Node | None
    overrides: tuple[Override, ...]
    active: bool


@record
class InstancesDefinition(Definition):
    body: tree.Body

    def declare(self, catalog: Catalog) -> None:
        catalog.add(Definstances(catalog.current, self.header.name), self.header.uses)


def _overrides(resolver: Resolver, items: Sequence[Expression]) -> tuple[Override, ...]:
    overrides = []
    for item in items:
        if not isinstance(item, Call) or not item.items:
            raise syntax_error("expected a slot here, as in `(name value)`", item.span)
        values = tuple(map(resolver.argument, item.arguments))
        overrides.append(Override(item.span, resolver.value(item.items[0]), values))
    return tuple(overrides)


def _class(resolver: Resolver, node: Expression) -> Class | tree.Node:
    """A class that is written with its module need not be in scope."""
    context, name = resolver.context, symbol_of(node)
    if name is None:
        return resolver.value(node)
    cls = context.find(Class, name, node.span) or context.catalog.find(Class, name)
    if cls is None:
        notes = context.hints(Class.kind, name)
        raise error(
            "PRNTUTIL1", f"there is no class `{name}`", node.span, *notes, lacks=(Class.kind, name)
        )
    if cls.abstract:
        raise error("INSMNGR3", f"class `{name}` is abstract, and can have no instances", node.span)
    context.uses[context.resolved(cls, node.span)] = None
    return cls


def _make(resolver: Resolver, items: Sequence[Expression], span: Span, active: bool) -> tree.Node:
    words = [symbol_of(item) for item in items[:2]]
    name = None
    if items and (words[0] != "of" or words[1:] == ["of"]):
        name, items = resolver.value(items[0]), items[1:]
    if len(items) < 2 or symbol_of(items[0]) != "of":
        raise syntax_error("expected an instance here, as in `name of CLASS (slot value)`", span)
    return Initialize(
        span, name, _class(resolver, items[1]), _overrides(resolver, items[2:]), active
    )


@special_form(*FORMS)
def _form(resolver: Resolver, node: Call) -> tree.Node:
    function = node.head or ""
    active = function.startswith("active-")
    action = function.removeprefix("active-").removesuffix("-instance")
    if action == "make":
        return _make(resolver, node.arguments, node.span, active)
    if not node.arguments:
        raise syntax_error(f"`{function}` needs an instance", node.span)
    instance, rest = resolver.value(node.items[1]), node.items[2:]
    if action == "initialize":
        return Initialize(node.span, instance, None, _overrides(resolver, rest), active)
    name = None
    if "duplicate" in action and rest and symbol_of(rest[0]) == "to":
        if len(rest) < 2:
            raise syntax_error("`to` must be followed by a name for the copy", rest[0].span)
        name, rest = resolver.value(rest[1]), rest[2:]
    message = action if action.startswith("message-") else f"direct-{action}"
    return ChangeInstance(node.span, message, instance, name, _overrides(resolver, rest), active)


def check_definstances(context: Context, node: nodes.Definstances) -> Definition:
    name = context.enter(Definstances.kind, node.name)
    old = context.catalog.current.tables[Definstances.kind].get(name)
    if old is not None and old.in_use():
        message = f"definstances `{name}` cannot be defined again while it is in use"
        raise error("CSTRCPSR4", message, node.name.span)
    if node.option is not None and node.option.text != "active":
        raise syntax_error("only `active` can follow the name of a definstances", node.option.span)
    resolver = Resolver(context, Scope(Unknown.ERROR, "a definstances", "PRNTUTIL6"))
    body = []
    for instance in node.instances:
        with context.attempt():
            body.append(_make(resolver, instance.items, instance.span, node.option is not None))
    return InstancesDefinition(context.header(node, name), tuple(body))
