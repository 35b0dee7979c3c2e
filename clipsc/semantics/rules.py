"""Checks a defrule."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from clipsc_runtime.engine.agenda import MAX_SALIENCE
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import INTEGER, SINGLE

from ..syntax import nodes
from ..syntax.source import error, syntax_error
from . import tree
from .branches import Branch, branches, logical_count, object_patterns_of, with_patterns
from .conditions import And, resolve_element
from .context import Context, check_once
from .definitions import RuleDefinition
from .domains import Domain
from .expressions import Resolver, what_it_is
from .patterns import Pattern
from .scopes import Scope, Unknown
from .variables import Analysis, Bindings, check_actions

_SALIENCES: Final = Domain(types=INTEGER, ranges=((-MAX_SALIENCE, MAX_SALIENCE),))


def check_rule(context: Context, node: nodes.Defrule) -> RuleDefinition:
    name = context.enter("defrule", node.name)
    salience, auto_focus = None, False
    with context.attempt():
        salience, auto_focus = _properties(context, node.properties)
    scope = Scope(Unknown.ERROR, "this rule", returns=True)
    element, alternatives, logical, bindings = _conditions(context, node, scope)
    scope.declare_bound(node.actions)
    body = Resolver(context, scope).body(node.actions)
    if context.catalog.checks_statically:
        for bound in bindings:
            check_actions(context, body, bound)
    header = context.header(node, name)
    return RuleDefinition(header, salience, auto_focus, element, alternatives, logical, body)


def _conditions(
    context: Context, node: nodes.Defrule, actions: Scope
) -> tuple[And, tuple[Branch, ...], tuple[int, ...], list[Bindings]]:
    """The conditions, their branches, the logical joins of each, and what each binds."""
    errors = len(context.errors)
    resolver = Resolver(context, Scope(Unknown.PATTERN, "the conditions"))
    element = And(tuple(resolve_element(resolver, condition) for condition in node.conditions))
    all_resolved = len(context.errors) == errors
    alternatives: list[Branch] = []
    logical: tuple[int, ...] = ()
    bindings: list[Bindings] = []
    with context.attempt(late=True):
        for branch in branches(element, node.name.span):
            analysis = Analysis(context, resolver.scope)
            bindings.append(analysis.branch(branch))
            narrowed = with_patterns(branch, analysis.narrowed) if analysis.narrowed else branch
            alternatives.append(narrowed)
            for pattern in object_patterns_of(narrowed):
                context.uses.update(dict.fromkeys(pattern.classes))
        actions.excused, actions.reasons = resolver.scope.excused, resolver.scope.reasons
        _offer(actions, bindings)
        if all_resolved:
            classic = context.catalog.dialect is CLASSIC
            logical = tuple(logical_count(one, node.name.span, classic) for one in alternatives)
    if not bindings:
        actions.unknown = Unknown.PATTERN  # what the conditions bind is not known
    return element, tuple(alternatives), logical, bindings


def _offer(scope: Scope, bindings: list[Bindings]) -> None:
    """Let the actions see the variables that every branch binds."""
    for var, last in {var: one for bound in bindings for var, one in bound.items()}.items():
        if not all(var in bound for bound in bindings):
            reason = f"`?{var.name}` is bound at {last.span.place}"
            scope.reasons[var.name] = f"{reason}, but not in every branch of the `or`"
        else:
            scope.variables[var.name] = var
            templates = set()
            for binding in (bound[var] for bound in bindings):
                var.given |= binding.types | SINGLE * binding.maybe_single
                pattern = binding.pattern
                templates.add(pattern.template if isinstance(pattern, Pattern) else None)
            var.template = templates.pop() if len(templates) == 1 else None


def _properties(
    context: Context, properties: Iterable[nodes.Attribute]
) -> tuple[tree.Node | None, bool]:
    salience, auto_focus = None, False
    seen: list[str] = []
    for declared in properties:
        check_once(declared.name.text, seen, "property", declared.name.span)
        seen.append(declared.name.text)
        match declared.name.text, declared.values:
            case "salience", [value]:
                salience = _salience(context, value)
            case "auto-focus", [nodes.Constant(value="TRUE" | "FALSE" as flag)]:
                auto_focus = flag == "TRUE"
            case _:
                message = "a rule declares `(salience NUMBER)` or `(auto-focus TRUE)`"
                notes = did_you_mean(declared.name.text, ("salience", "auto-focus"))
                raise syntax_error(message, declared.span, *notes)
    return salience, auto_focus


def _salience(context: Context, node: nodes.Expression) -> tree.Node:
    scope = Scope(Unknown.ERROR, "a salience", "EVALUATN1", global_code="GLOBLDEF1")
    salience = Resolver(context, scope).value(node)
    if isinstance(salience, tree.Constant) and not _SALIENCES.takes(salience):
        if type(salience.value) is not int:
            message = f"a salience must be an integer, but {what_it_is(salience)}"
            raise error("PRNTUTIL10", message, node.span)
        message = f"a salience must be {-MAX_SALIENCE} to {MAX_SALIENCE}"
        raise error("PRNTUTIL9", message, node.span)
    return salience
