"""Checks one top-level form, and declares what it defines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Deffacts, Function, Global, Template
from clipsc_runtime.formats.fact_text import RESERVED_RELATIONS
from clipsc_runtime.generics.dispatch import Generic

from ..syntax import nodes
from ..syntax.forms import CONSTRUCT_KEYWORDS
from ..syntax.passes import run_pass
from ..syntax.source import CompileError, error

# `control`, `goals` and `instance_queries` are imported to register their special forms.
from . import control, definitions, goals, instance_queries, tree  # noqa: F401
from .attributes import check_template_slot
from .classes import check_class
from .context import MOST_HINTS, Context, check_once
from .definitions import Definition
from .expressions import Resolver
from .facts import new_fact
from .generics import check_generic, check_method
from .handlers import check_handler
from .header import Header
from .instances import check_definstances
from .modules import check_module
from .resolutions import SLOT, Named
from .rules import check_rule
from .scopes import Scope, Unknown, declare_parameters


def check(catalog: Catalog, form: nodes.Form, earlier_errors: int = 0) -> Iterator[Definition]:
    """What a form defines. Declare or link each definition before asking for the next."""
    if isinstance(form, nodes.Defglobal):
        if form.module is not None:
            catalog.current = Context(catalog).module(form.module.text, form.module.span)
        for position, assignment in enumerate(form.assignments):
            try:
                definition = _checked(Context(catalog, earlier_errors), assignment)
            except CompileError:
                raise _all_errors(catalog.draft(), form.assignments[position:]) from None
            yield definition
    else:
        yield _checked(Context(catalog, earlier_errors), form)


def check_again(catalog: Catalog, form: nodes.Form) -> tuple[Definition | None, bool]:
    """The definition of a construct that the catalog has, and whether all of it is still sound.

    A part that is not, such as a global variable that has been removed since, is left out.
    """
    context = Context(catalog, MOST_HINTS, defines=False)
    node: nodes.Node = form
    if isinstance(form, nodes.Defglobal) and form.module is not None:
        catalog.current, node = catalog.modules[form.module.text], form.assignments[0]
    with context.attempt():
        return run_pass(node.span, _definition, context, node), not context.errors
    return None, False


def _all_errors(trial: Catalog, assignments: Iterable[nodes.GlobalAssignment]) -> CompileError:
    """The errors of a bad assignment and of those after it, none of which gets defined."""
    context = Context(trial)
    for assignment in assignments:
        with context.attempt():
            _checked(Context(trial, len(context.errors)), assignment)
        name = assignment.variable.name
        trial.current.tables[Global.kind].setdefault(name, Global(trial.current, name))
    return CompileError(*context.errors)


def _checked(context: Context, node: nodes.Node) -> Definition:
    with context.attempt():
        definition = run_pass(node.span, _definition, context, node)
    context.finish()
    return definition


def _definition(context: Context, node: nodes.Node) -> Definition:
    match node:
        case nodes.Defrule():
            return check_rule(context, node)
        case nodes.Deftemplate():
            return _template(context, node)
        case nodes.Deffacts():
            return _deffacts(context, node)
        case nodes.Deffunction():
            return _function(context, node)
        case nodes.Defmodule():
            return check_module(context, node)
        case nodes.GlobalAssignment():
            return _global(context, node)
        case nodes.Defclass():
            return check_class(context, node)
        case nodes.DefmessageHandler():
            return check_handler(context, node)
        case nodes.Definstances():
            return check_definstances(context, node)
        case nodes.Defgeneric():
            return check_generic(context, node)
        case nodes.Defmethod():
            return check_method(context, node)
    assert isinstance(node, nodes.Expression)
    return check_command(context, node, Scope(Unknown.TOP_LEVEL, "a command"))


def check_command(context: Context, node: nodes.Expression, scope: Scope) -> Definition:
    """An expression outside any construct."""
    if isinstance(node, nodes.Call) and node.head is None:
        raise error("COMMLINE2", "a command must begin with the name of a function", node.span)
    with context.attempt():
        expression = run_pass(node.span, Resolver(context, scope).action, node)
    context.finish()
    if isinstance(expression, tree.Expand):
        expression = tree.Failure(node.span, "MISCFUN1", "`expand$` must be an argument of a call")
    module = context.catalog.current.name
    name = node.head if isinstance(node, nodes.Call) and node.head else "value"
    header = Header(node.span, "command", module, name, None, tuple(context.uses))
    return definitions.Command(header, expression)


def _template(context: Context, node: nodes.Deftemplate) -> Definition:
    name = context.enter(Template.kind, node.name)
    old = context.catalog.current.tables[Template.kind].get(name)
    if old is not None and old.in_use() and context.defines:
        notes = ["it has been used for ordered facts: define a template before its first use"]
        message = f"template `{name}` cannot be defined again while it is in use"
        raise error("CSTRCPSR4", message, node.name.span, *notes * old.implied)
    if name in RESERVED_RELATIONS:
        raise error(
            "PATTERN1", f"`{name}` is a keyword, and cannot name a template", node.name.span
        )
    slots = []
    earlier: set[str] = set()
    for slot in node.slots:
        if context.resolutions:
            named = Named(SLOT, f"{context.catalog.current.name}::{name}", slot.name.text)
            context.resolutions.note(slot.name.span, named, True)
        with context.attempt():
            check_once(slot.name.text, earlier, "slot", slot.name.span)
            earlier.add(slot.name.text)
            slots.append(check_template_slot(context, slot, name))
    return definitions.TemplateDefinition(context.header(node, name), tuple(slots))


def _deffacts(context: Context, node: nodes.Deffacts) -> Definition:
    name = context.enter(Deffacts.kind, node.name)
    resolver = Resolver(context, Scope(Unknown.ERROR, "a deffacts", "PRNTUTIL6"))
    body = []
    for fact in node.facts:
        with context.attempt():
            body.append(tree.Assert(fact.span, (new_fact(resolver, fact),)))
    return definitions.FactsDefinition(context.header(node, name), tuple(body))


def _global(context: Context, node: nodes.GlobalAssignment) -> Definition:
    name, module = node.variable.name, context.catalog.current.name
    if "::" in name:
        raise error("MODULDEF1", "a global variable cannot name its module", node.variable.span)
    if context.resolutions:
        context.resolutions.note(node.variable.span, Named(Global.kind, module, name), True)
    context.check_conflict(Global.kind, name, node.variable.span)
    scope = Scope(Unknown.ERROR, "a defglobal", "EVALUATN1", global_code="GLOBLDEF1")
    scope.declare_bound([node.value])
    value = Resolver(context, scope).value(node.value)
    text = context.printer.assignment(node, module)
    header = Header(
        node.span, Global.kind, module, name, text, tuple(context.uses), tuple(context.calls)
    )
    return definitions.GlobalDefinition(header, value)


def _function(context: Context, node: nodes.Deffunction) -> Definition:
    name = context.enter(Function.kind, node.name)
    if generics := context.catalog.visible(Generic.kind, name):
        code = "DFFNXPSR3" if generics[0].module is context.catalog.current else "DFFNXPSR5"
        raise error(code, f"`{name}` is a generic function", node.name.span)
    if name in CONSTRUCT_KEYWORDS:
        raise error("DFFNXPSR1", f"`{name}` begins a construct", node.name.span)
    builtin = context.builtins.get(name)
    if builtin and not builtin.yields and name not in context.catalog.dialect.later_functions:
        raise error("DFFNXPSR2", f"`{name}` is a built-in function", node.name.span)
    scope = Scope(Unknown.ERROR, "this deffunction", returns=True)
    regular, wildcard = declare_parameters(scope, node.parameters)
    if context.resolutions:
        context.resolutions.declare(node.parameters, scope.variables)
    scope.declare_bound(node.actions)
    own = context.defining = Function(context.catalog.current, name)
    own.least, own.most = len(regular), None if wildcard else len(regular)
    body = Resolver(context, scope).body(node.actions)
    return definitions.FunctionDefinition(context.header(node, name), regular, wildcard, body)
