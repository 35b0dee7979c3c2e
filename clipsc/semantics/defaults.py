"""The default of a slot, in a template or a class."""

from __future__ import annotations

from typing import cast

from clipsc_runtime.constructs.definitions import DERIVED, DYNAMIC, REQUIRED, STATIC, Slot
from clipsc_runtime.language.values import Multifield

from ..syntax import nodes
from ..syntax.records import record
from ..syntax.source import syntax_error
from . import tree
from .context import Context
from .definitions import SlotDefinition
from .expressions import Resolver
from .scopes import Scope, Unknown


@record
class LateGlobal(tree.Node):
    """A global variable that is not defined yet, and is looked up each time."""

    name: str


class _DefaultResolver(Resolver):
    def __init__(self, context: Context, dynamic: bool) -> None:
        scope = Scope(Unknown.ERROR, "a default", "PRNTUTIL2", global_code="GLOBLDEF1")
        super().__init__(context, scope)
        self.dynamic = dynamic

    def action(self, node: nodes.Expression) -> tree.Node:
        if self.dynamic and isinstance(node, nodes.GlobalVariable) and not self.find_global(node):
            late = LateGlobal(node.span, node.name)
            if noted := self.context.resolutions:
                noted.expressions.append((node, late, self.context.catalog.current.name))
            return late
        resolved = super().action(node)
        if isinstance(resolved, tree.Local) and not resolved.var.owner:
            raise syntax_error("a default cannot use a local variable", node.span)
        return resolved


def is_keyword(node: nodes.Expression, word: str) -> bool:
    """Whether it is a keyword that is spelt like a variable, such as ?NONE."""
    return isinstance(node, nodes.Variable) and node.name == word and not node.multifield


def default_values(context: Context, attribute: nodes.Attribute) -> tuple[str, tree.Body]:
    """The kind of default that a `default` or `default-dynamic` gives, and its expressions."""
    kind = DYNAMIC if attribute.name.text == "default-dynamic" else STATIC
    if len(attribute.values) == 1 and kind == STATIC:
        for word, special in (("DERIVE", DERIVED), ("NONE", REQUIRED)):
            if is_keyword(attribute.values[0], word):
                return special, ()
    resolver = _DefaultResolver(context, kind == DYNAMIC)
    return kind, tuple(map(resolver.value, attribute.values))


def with_default(slot: Slot, given: tree.Body, attribute: nodes.Attribute) -> SlotDefinition:
    """The slot with its default, which is a value already if it is made of constants."""
    constants = tuple(node.value for node in given if isinstance(node, tree.Constant))
    if len(constants) < len(given):
        return SlotDefinition(slot, tree.SlotValues(attribute.span, slot.name, given))
    single = not slot.multifield and len(constants) == 1
    default = constants[0] if single else cast("Multifield", constants)
    return SlotDefinition(slot._replace(default=default), None)
