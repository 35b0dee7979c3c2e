"""Checks, branch by branch, that a rule's conditions bind each variable before they use it."""

from __future__ import annotations

from clipsc_runtime.network.joins import POSITIVE
from clipsc_runtime.values import FACT_ADDRESS, MULTIFIELD, SINGLE

from ..syntax.source import error
from . import tree
from .branches import Branch
from .conditions import Field, Pattern

# For each variable: its types, and the pattern whose fact it is, if it is a fact's address.
Bindings = dict[tree.Var, tuple[int, Pattern | None]]


def bindings_of(branch: Branch, outer: Bindings | None = None) -> Bindings:
    """The variables that a branch binds for the rule's actions."""
    bound = dict(outer or {})
    for condition in branch:
        inner = bound if condition.kind == POSITIVE else dict(bound)
        if condition.pattern is not None:
            _bind_pattern(condition.pattern, inner)
        if condition.group:
            bindings_of(condition.group, bound)
        _check_uses(condition.tests, inner)
        _check_uses(condition.after + condition.ignored, bound)
    return bound


def _bind_pattern(pattern: Pattern, bound: Bindings) -> None:
    if address := pattern.address:
        name = address.var.name
        if address.var in bound and bound[address.var][1]:
            raise error("ANALYSIS1", f"`?{name}` is already bound to another fact", address.span)
        if address.var in bound:
            raise error("ANALYSIS2", f"`?{name}` is already bound to a field", address.span)
        bound[address.var] = FACT_ADDRESS, pattern
    for slot in pattern.slots:
        for field in slot.fields:
            _bind_field(field, bound)


def _bind_field(field: Field, bound: Bindings) -> None:
    if field.binds is not None:
        bound.setdefault(field.binds.var, (MULTIFIELD if field.multifield else SINGLE, None))
    values = [term.value for terms in field.alternatives for term in terms]
    _check_uses(tuple(values), bound)
    for value in (field.binds, *values):
        if isinstance(value, tree.Local) and field.multifield != (
            bound[value.var][0] == MULTIFIELD
        ):
            name = value.var.name
            message = f"`?{name}` and `$?{name}` are one variable, which cannot be both"
            raise error("ANALYSIS3", message, value.span)


def _check_uses(expressions: tree.Body, bound: Bindings) -> None:
    parts = list(tree.walk(*expressions))
    own = {getattr(part.target, "var", None) for part in parts if isinstance(part, tree.Bind)}
    for part in parts:
        if isinstance(part, tree.Local) and not (
            part.var in bound or part.var in own or part.var.owner
        ):
            message = f"variable `?{part.var.name}` is used before a pattern binds it"
            raise error("ANALYSIS4", message, part.span)
