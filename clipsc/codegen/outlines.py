"""What it takes to link a definition before its code is made.

An outline has the nodes of a rule with their keys, or a function's parameters. It is plain data.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.constructs.definitions import Function, Global, Template
from clipsc_runtime.language.dialects import CLASSIC, Dialect
from clipsc_runtime.language.values import Value
from clipsc_runtime.network.alpha import Plain
from clipsc_runtime.network.joins import POSITIVE

from ..network import laziness, plan
from ..network.keys import join_key, step_key
from ..network.planner import plan_rule
from ..semantics import definitions, tree
from .alpha_steps import Needs, needs_of
from .matching import has_code, takes_any_fields

_PLAIN_KINDS: Final = (Template.kind, Global.kind, Function.kind)


class JoinOutline(NamedTuple):
    """`source` is the position of its template among the uses."""

    kind: str
    key: str
    has_code: bool
    source: int | None
    steps: tuple[tuple[Any, Plain | Needs | None], ...]
    group: tuple[JoinOutline, ...]


class BranchOutline(NamedTuple):
    joins: tuple[JoinOutline, ...]
    complexity: int
    logical: int


class RuleOutline(NamedTuple):
    """`sources` and `salience_global` are positions among the uses."""

    branches: tuple[BranchOutline, ...]
    sources: tuple[int, ...]
    salience: int
    salience_global: int | None
    auto_focus: bool
    quiet: bool


class FunctionOutline(NamedTuple):
    least: int
    most: int | None


class GlobalOutline(NamedTuple):
    """A global whose value is a constant never needs code."""

    value: Value


class Use(NamedTuple):
    """A function has its `signature`: its fewest and most arguments, and whether it is extern."""

    kind: str
    module: str
    name: str
    signature: tuple[int, int | None, bool] | None


def _use(one: Construct) -> Use:
    signature = (one.least, one.most, one.extern) if isinstance(one, Function) else None
    return Use(one.kind, one.module.name, one.name, signature)


class Outline(NamedTuple):
    """It has all that is needed to check the form again, as it was checked at first."""

    uses: tuple[Use, ...]
    sequence_operator: bool
    checks_statically: bool
    may_draw: bool
    body: RuleOutline | FunctionOutline | GlobalOutline


class _NeedsCode(Exception):
    """Some part must have its code as soon as it is linked."""


def outline_of(definition: definitions.Definition, catalog: Catalog) -> Outline | None:
    """None if the definition cannot be linked without its code."""
    uses = definition.header.uses
    if not all(one.kind in _PLAIN_KINDS for one in uses):
        return None
    body: RuleOutline | FunctionOutline | GlobalOutline
    tests: tree.Body = ()
    match definition:
        case definitions.GlobalDefinition(value=tree.Constant(value=value)):
            body = GlobalOutline(value)
        case definitions.FunctionDefinition() if not definition.is_extern:
            least = len(definition.parameters)
            body = FunctionOutline(least, None if definition.wildcard else least)
        case definitions.RuleDefinition():
            plans = plan_rule(definition)
            tests = tuple(test for one in plans for test in laziness.tests_of(one.joins))
            try:
                body = _rule(definition, plans, catalog.dialect)
            except _NeedsCode:
                return None
        case _:
            return None
    parts = tree.walk(*tests, *definition.actions)
    may_draw = any(type(one) is tree.BuiltinCall and laziness.may_draw(one) for one in parts)
    settings = catalog.sequence_operator, catalog.checks_statically
    return Outline(tuple(map(_use, uses)), *settings, may_draw, body)


def _rule(
    rule: definitions.RuleDefinition, plans: list[plan.Branch], dialect: Dialect
) -> RuleOutline:
    uses: dict[Construct, int] = {one: at for at, one in enumerate(rule.header.uses)}
    sources: dict[int, None] = {}

    def chain(joins: Iterable[plan.Join]) -> tuple[JoinOutline, ...]:
        return tuple(map(outline, joins))

    def outline(join: plan.Join) -> JoinOutline:
        if join.classes or (dialect is CLASSIC and takes_any_fields(join)):
            raise _NeedsCode
        source = None if join.template is None else uses[join.template]
        if source is not None:
            sources[source] = None
        steps = tuple(
            node
            for step in join.steps
            for node in zip(
                (step_key(step), step.constant and step.constant.value),
                needs_of(step),
                strict=False,
            )
        )
        coded = has_code(join)
        return JoinOutline(join.kind, join_key(join), coded, source, steps, chain(join.group))

    quiet = not any(rule.logical) and laziness.is_quiet(rule.body)
    for one in plans:
        first = one.joins[0]
        starts_alone = has_code(first) or (first.kind != POSITIVE and len(one.joins) > 1)
        if starts_alone or (quiet and laziness.uses_up_gate(one, rule.body)):
            raise _NeedsCode
    salience, salience_global = 0, None
    match rule.salience:
        case None:
            pass
        case tree.Constant(value=int(constant)):
            salience = constant
        case tree.GlobalVariable(variable=variable):
            salience_global = uses[variable]
        case _:
            raise _NeedsCode
    branches = tuple(BranchOutline(chain(one.joins), one.complexity, one.logical) for one in plans)
    return RuleOutline(branches, tuple(sources), salience, salience_global, rule.auto_focus, quiet)
