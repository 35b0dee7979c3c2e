"""Checks one top-level form, and declares what it defines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from clipsc_runtime.catalog import Catalog
from clipsc_runtime.constructs import Deffacts, Function, Global, Rule, Template
from clipsc_runtime.fact_text import RESERVED_RELATIONS
from clipsc_runtime.values import ANY, MULTIFIELD, VOID

from ..syntax import nodes
from ..syntax.forms import CONSTRUCT_KEYWORDS
from ..syntax.source import CompileError, error
from . import control, definitions, tree  # noqa: F401  (control registers its forms)
from .attributes import check_slot
from .context import Context
from .definitions import Definition
from .expressions import Resolver
from .facts import check_once, new_fact
from .header import Header
from .modules import check_module
from .rules import check_rule
from .scopes import Scope, Unknown


def check(catalog: Catalog, form: nodes.Form) -> Iterator[Definition]:
    """What a form defines. Declare or link each definition before asking for the next."""
    if isinstance(form, nodes.Defglobal):
        if form.module is not None:
            catalog.current = Context(catalog).module(form.module.text, form.module.span)
        for position, assignment in enumerate(form.assignments):
            try:
                definition = _checked(Context(catalog), assignment)
            except CompileError:
                raise _all_errors(catalog.draft(), form.assignments[position:]) from None
            yield definition
    else:
        yield _checked(Context(catalog), form)


def _all_errors(trial: Catalog, assignments: Iterable[nodes.GlobalAssignment]) -> CompileError:
    """The errors of a bad assignment and of those after it, none of which gets defined."""
    context = Context(trial)
    for assignment in assignments:
        with context.attempt():
            _checked(Context(trial), assignment)
        name = assignment.variable.name
        trial.current.tables[Global.kind].setdefault(name, Global(trial.current, name))
    return CompileError(*context.errors)


def _checked(context: Context, node: nodes.Node) -> Definition:
    with context.attempt():
        definition = _definition(context, node)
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
        case nodes.Construct():
            message = "classes and generic functions cannot be compiled yet"
            raise error("UNSUPPORTED1", message, node.name.span)
    assert isinstance(node, nodes.Expression)
    return check_command(context, node, Scope(Unknown.TOP_LEVEL, "a command"))


def check_command(context: Context, node: nodes.Expression, scope: Scope) -> Definition:
    if isinstance(node, nodes.Call) and node.head is None:
        raise error("COMMLINE2", "a command must begin with the name of a function", node.span)
    with context.attempt():
        expression = Resolver(context, scope).action(node)
    context.finish()
    if isinstance(expression, tree.Expand):
        expression = tree.Failure(node.span, "MISCFUN1", "`expand$` must be an argument of a call")
    module = context.catalog.current.name
    name = getattr(node, "head", "value")
    header = Header(node.span, "command", module, name, None, tuple(context.uses))
    return definitions.Command(header, expression)


def _template(context: Context, node: nodes.Deftemplate) -> Definition:
    name = context.enter(Template.kind, node.name)
    old = context.catalog.current.tables[Template.kind].get(name)
    if old is not None and old.in_use():
        notes = ["it has been used for ordered facts: define a template before its first use"]
        message = f"template `{name}` cannot be defined again while it is in use"
        raise error("CSTRCPSR4", message, node.name.span, *notes * old.implied)
    if name in RESERVED_RELATIONS:
        raise error(
            "PATTERN1", f"`{name}` is a keyword, and cannot name a template", node.name.span
        )
    slots = []
    for position, slot in enumerate(node.slots):
        with context.attempt():
            earlier = (other.name.text for other in node.slots[:position])
            check_once(slot.name.text, earlier, "slot", slot.name.span)
            slots.append(check_slot(context, slot, name))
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
    context.check_conflict(Global.kind, name, node.variable.span)
    scope = Scope(Unknown.ERROR, "a defglobal", "EVALUATN1")
    scope.global_code = "GLOBLDEF1"
    scope.declare_bound([node.value])
    value = Resolver(context, scope).value(node.value)
    text = context.printer.assignment(node, module)
    header = Header(node.span, Global.kind, module, name, text, tuple(context.uses))
    return definitions.GlobalDefinition(header, value)


def declare_parameters(
    scope: Scope, parameters: tuple[nodes.Variable, ...]
) -> tuple[tuple[tree.Var, ...], tree.Var | None]:
    """The regular parameters of a function, and its wildcard parameter."""
    regular, wildcard = [], None
    for parameter in parameters:
        if parameter.name in scope.variables:
            raise error("PRCCODE7", f"there are two parameters `?{parameter.name}`", parameter.span)
        if wildcard is not None:
            raise error("PRCCODE8", f"no parameter can follow `$?{wildcard.name}`", parameter.span)
        var = scope.declare(parameter.name)
        var.given = MULTIFIELD if parameter.multifield else ANY & ~VOID
        if parameter.multifield:
            wildcard = var
        else:
            regular.append(var)
    return tuple(regular), wildcard


def _function(context: Context, node: nodes.Deffunction) -> Definition:
    name = context.enter(Function.kind, node.name)
    if name in CONSTRUCT_KEYWORDS:
        raise error("DFFNXPSR1", f"`{name}` begins a construct", node.name.span)
    builtin = context.builtins.get(name)
    if builtin and not builtin.yields and name not in context.catalog.dialect.later_functions:
        raise error("DFFNXPSR2", f"`{name}` is a built-in function", node.name.span)
    scope = Scope(Unknown.ERROR, "this deffunction", returns=True)
    regular, wildcard = declare_parameters(scope, node.parameters)
    scope.declare_bound(node.actions)
    own = context.defining = Function(context.catalog.current, name)
    own.least, own.most = len(regular), None if wildcard else len(regular)
    body = Resolver(context, scope).body(node.actions)
    return definitions.FunctionDefinition(context.header(node, name), regular, wildcard, body)


def declare(catalog: Catalog, definition: Definition) -> None:
    """Make a definition known to later ones without linking it, as a whole-program build must."""
    header, module = definition.header, catalog.current
    name, tables = header.name, module.tables
    match definition:
        case definitions.ModuleDefinition():
            catalog.define_module(name, header.text, definition.imports, definition.exports)
        case definitions.TemplateDefinition():
            slots = [slot.slot for slot in definition.slots]
            catalog.add(Template(module, name, header.text, slots), header.uses)
        case definitions.FactsDefinition():
            catalog.add(Deffacts(module, name), header.uses)
        case definitions.GlobalDefinition():
            catalog.add(tables[Global.kind].get(name) or Global(module, name), header.uses)
        case definitions.FunctionDefinition():
            function = tables[Function.kind].get(name) or Function(module, name)
            function.least = len(definition.parameters)
            function.most = None if definition.wildcard else function.least
            catalog.add(function, header.uses)
        case definitions.RuleDefinition():
            catalog.add(Rule(module, name), header.uses)
