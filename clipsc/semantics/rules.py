"""Checks a defrule."""

from __future__ import annotations

from collections.abc import Iterable

from clipsc_runtime.agenda import MAX_SALIENCE
from clipsc_runtime.values import SINGLE

from ..syntax import nodes
from ..syntax.source import error, syntax_error
from . import tree
from .branches import Branch, branches, logical_count, object_patterns_of, with_patterns
from .conditions import And, resolve_element
from .context import Context
from .definitions import RuleDefinition
from .expressions import Resolver, what_it_is
from .facts import check_once
from .patterns import Pattern
from .scopes import Scope, Unknown
from .suggestions import did_you_mean
from .variables import Analysis, Bindings, check_actions


def check_rule(context: Context, node: nodes.Defrule) -> RuleDefinition:
    name = context.enter("defrule", node.name)
    salience, auto_focus = None, False
    with context.attempt():
        salience, auto_focus = _properties(context, node.properties)

    errors = len(context.errors)
    left = Resolver(context, Scope(Unknown.PATTERN, "the conditions"))
    element = And(tuple(resolve_element(left, condition) for condition in node.conditions))
    alternatives: list[Branch] = []
    right = Resolver(context, Scope(Unknown.ERROR, "this rule", returns=True))
    logical: tuple[int, ...] = ()
    bindings: list[Bindings] = []
    whole = len(context.errors) == errors
    with context.attempt(late=True):
        alternatives = branches(element, node.name.span)
        for at, branch in enumerate(alternatives):
            analysis = Analysis(context, left.scope)
            bindings.append(analysis.branch(branch))
            if analysis.narrowed:
                alternatives[at] = with_patterns(branch, analysis.narrowed)
            for pattern in object_patterns_of(alternatives[at]):
                context.uses.update(dict.fromkeys(pattern.classes))
        right.scope.excused, right.scope.reasons = left.scope.excused, left.scope.reasons
        _offer(right.scope, bindings)
        if whole:
            logical = tuple(logical_count(branch, node.name.span) for branch in alternatives)
    if not bindings:
        right.scope.unknown = Unknown.PATTERN  # what the conditions bind is not known
    right.scope.declare_bound(node.actions)
    body = right.body(node.actions)
    for bound in bindings if context.catalog.checks_statically else ():
        check_actions(context, body, bound)
    header = context.header(node, name)
    return RuleDefinition(header, salience, auto_focus, tuple(alternatives), logical, body)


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
    scope = Scope(Unknown.ERROR, "a salience", "EVALUATN1")
    scope.global_code = "GLOBLDEF1"
    salience = Resolver(context, scope).value(node)
    if isinstance(salience, tree.Constant):
        if type(salience.value) is not int:
            message = f"a salience must be an integer, but {what_it_is(salience)}"
            raise error("PRNTUTIL10", message, node.span)
        if abs(salience.value) > MAX_SALIENCE:
            raise error("PRNTUTIL9", "a salience must be -10000 to 10000", node.span)
    return salience
