"""Checks generic functions and their methods."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Function
from clipsc_runtime.generics.dispatch import INDICES, Generic, Method, new_generic, overloaded
from clipsc_runtime.generics.signatures import Restriction, Signature
from clipsc_runtime.language.values import ANY, LEXEME, MULTIFIELD, NUMBER, TYPE_NAMES, VOID
from clipsc_runtime.objects.classes import Class

from ..syntax import nodes
from ..syntax.forms import CONSTRUCT_KEYWORDS
from ..syntax.records import record
from ..syntax.source import error
from . import tree
from .context import Context
from .definitions import Definition
from .expressions import Resolver
from .sameness import expression_text
from .scopes import Scope, Unknown, declare_parameters

_CURRENT_ARGUMENT: Final = "current-argument"
# CLIPS refuses these, and the functions with a syntax of their own. There, `timer` has none.
_NOT_OVERLOADABLE: Final = frozenset({
    "call-next-method", "call-specific-method", "next-methodp", "override-next-method",
    "call-next-handler", "next-handlerp", "override-next-handler",
})  # fmt: skip
_TYPES_OF_CLASSES: Final = {"NUMBER": NUMBER, "LEXEME": LEXEME} | {
    name: bit for bit, name in TYPE_NAMES.items() if bit & (NUMBER | LEXEME | MULTIFIELD)
}


@record
class GenericDefinition(Definition):
    generic: Generic

    def declare(self, catalog: Catalog) -> None:
        if self.generic.name not in catalog.current.tables[Generic.kind]:
            catalog.add(self.generic)


@record
class RestrictionQuery:
    """The test of a restriction. Its first parameter is `?current-argument`."""

    parameters: tuple[tree.Var, ...]
    wildcard: tree.Var | None
    test: tree.Node


@record
class MethodDefinition(GenericDefinition):
    """A checked defmethod. `queries` has an item for each restriction of the signature."""

    index: int | None
    signature: Signature
    queries: tuple[RestrictionQuery | None, ...]
    parameters: tuple[tree.Var, ...]
    wildcard: tree.Var | None
    body: tree.Body

    def declare(self, catalog: Catalog) -> None:
        GenericDefinition.declare(self, catalog)
        self.generic.add(self.signature, self.index, self.header.uses)


def check_generic(context: Context, node: nodes.Defgeneric) -> Definition:
    generic = _generic(context, node.name)
    return GenericDefinition(context.header(node, generic.name), generic)


def check_method(context: Context, node: nodes.Defmethod) -> Definition:
    index = _index(node)
    generic = context.defining = _generic(context, node.name)
    scope = Scope(Unknown.ERROR, "this method", returns=True)
    regular, wildcard = declare_parameters(scope, _parameters(node))
    if context.resolutions:
        context.resolutions.declare(_parameters(node), scope.variables)
    signature = _signature(context, node)
    queries = tuple(_query(context, node, one.query) for one in node.restrictions)
    context.finish()
    _replaced(generic, signature, node)
    for var, restriction in zip(regular, signature.restrictions, strict=False):
        var.given = _types(restriction.classes)
    scope.declare_bound(node.actions)
    body = Resolver(context, scope).body(node.actions)
    header = context.header(node, generic.name)
    return MethodDefinition(header, generic, index, signature, queries, regular, wildcard, body)


def method_index(catalog: Catalog, node: nodes.Defmethod) -> tuple[int, bool]:
    """The index that a method will get, and whether it replaces one. Ask before it is defined."""
    context = Context(catalog)
    generic = _generic(context, node.name)
    old = _replaced(generic, _signature(context, node), node)
    return (old.index, True) if old else (_index(node) or generic.next_index, False)


def _generic(context: Context, written: nodes.Name) -> Generic:
    """The generic function of this name in its module, or a new one that is in no table."""
    name, catalog, span = context.enter(Generic.kind, written), context.catalog, written.span
    if name in CONSTRUCT_KEYWORDS:
        raise error("GENRCPSR3", f"`{name}` begins a construct", span)
    for function in catalog.visible(Function.kind, name):
        if function.module is catalog.current:
            raise error("GENRCPSR5", f"`{name}` is a deffunction", span)
        message = f"`{name}` is a deffunction, imported from module `{function.module.name}`"
        raise error("GENRCPSR4", message, span)
    builtin = overloaded(catalog, name)
    if builtin and name != "timer" and (not builtin.callable or name in _NOT_OVERLOADABLE):
        raise error("GENRCPSR16", f"the built-in function `{name}` cannot be overloaded", span)
    old: Generic | None = catalog.current.tables[Generic.kind].get(name)
    if old is not None and old.is_executing() and context.defines:
        raise error("GENRCFUN1", f"the methods of `{name}` cannot change while one runs", span)
    return old or new_generic(catalog, catalog.current, name)


def _index(node: nodes.Defmethod) -> int | None:
    if node.index is None:
        return None
    index = node.index.value
    if type(index) is not int:
        raise error("GENRCPSR7", "the index of a method must be an integer", node.index.span)
    if index % INDICES == 0:
        message = f"the index of a method must be from 1 to {INDICES - 1}"
        raise error("GENRCPSR6", message, node.index.span)
    return index % INDICES


def _parameters(node: nodes.Defmethod) -> tuple[nodes.Variable, ...]:
    """In a method, unlike a deffunction, a parameter's place is checked before its name."""
    parameters = tuple(one.parameter for one in node.restrictions)
    for at, (one, following) in enumerate(pairwise(parameters), 1):
        if one.multifield and len({earlier.name for earlier in parameters[:at]}) == at:
            raise error("PRCCODE8", f"no parameter can follow `$?{one.name}`", following.span)
    return parameters


def _replaced(generic: Generic, signature: Signature, node: nodes.Defmethod) -> Method | None:
    """The method that gives way to a new one."""
    index, (_, same) = _index(node), generic.place(signature)
    old = same or generic.method(index or 0)
    if old is not None and old.system:
        message = f"method {old.number} is the built-in `{old.name}`, and cannot be replaced"
        raise error("GENRCPSR17", message, node.name.span)
    if same is not None and index not in (None, same.index):
        message = f"method #{index} would have the same restrictions as method #{same.index}"
        raise error("GENRCPSR2", message, node.name.span)
    return old


def _signature(context: Context, node: nodes.Defmethod) -> Signature:
    names = [parameter.name for parameter in _parameters(node)]
    restrictions = []
    for one in node.restrictions:
        if not (one.bare or one.classes or one.query):
            message = "a parameter in parentheses needs a class or a query"
            raise error("GENRCPSR13", message, one.span)
        classes: list[Class] = []
        for name in one.classes:
            classes.append(_class(context, name, classes))
        query_text = expression_text(one.query, names) if one.query else ""
        restrictions.append(Restriction(tuple(classes), query_text))
    return Signature(tuple(restrictions), any(one.multifield for one in _parameters(node)))


def _class(context: Context, name: nodes.Name, earlier: Sequence[Class]) -> Class:
    if "::" in name.text:
        raise error("MODULDEF1", "the class of a parameter cannot name its module", name.span)
    found = context.find(Class, name.text, name.span)
    if found is None:
        notes = context.hints(Class.kind, name.text)
        raise error(
            "GENRCPSR14",
            f"there is no class `{name.text}`",
            name.span,
            *notes,
            lacks=(Class.kind, name.text),
        )
    for other in earlier:
        if other is found:
            raise error("GENRCPSR11", f"class `{found.name}` is given twice", name.span)
        for narrow, wide in ((found, other), (other, found)):
            if wide in narrow.precedence:
                message = f"class `{narrow.name}` adds nothing to its superclass `{wide.name}`"
                raise error("GENRCPSR15", message, name.span)
    return found


def _types(classes: Sequence[Class]) -> int:
    """The types of the arguments that these classes admit."""
    types = 0
    for one in classes:
        types |= _TYPES_OF_CLASSES.get(one.name, ANY)
    return (types or ANY) & ~VOID


def _query(
    context: Context, method: nodes.Defmethod, node: nodes.Expression | None
) -> RestrictionQuery | None:
    if node is None:
        return None
    scope = Scope(Unknown.ERROR, "this method's parameters")
    scope.declare_bound([node])
    if scope.variables:
        raise error("GENRCPSR12", "a query cannot bind a variable", node.span)
    regular, wildcard = declare_parameters(scope, _parameters(method))
    if context.resolutions:
        context.resolutions.declare(_parameters(method), scope.variables)
    current = scope.variables[_CURRENT_ARGUMENT] = tree.Var(_CURRENT_ARGUMENT, ANY & ~VOID)
    return RestrictionQuery((current, *regular), wildcard, Resolver(context, scope).value(node))
