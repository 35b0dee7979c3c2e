"""What it takes to link a definition before its code is made.

An outline has the declarations of a rule's joins, or a function's parameters. It is plain data.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.constructs.definitions import Function, Global, Template
from clipsc_runtime.language.dialects import Dialect

from ..network import laziness, plan
from ..network.planner import plan_rule
from ..semantics import definitions, tree
from .declarations import Declarer, NetworkSite, RuntimeCall
from .parts import LONG_LIST

_PLAIN_KINDS: Final = (Template.kind, Global.kind, Function.kind)
FUNCTION: Final = "function"  # the call that stands for any function in a rule's conditions


class BranchOutline(NamedTuple):
    joins: list[RuntimeCall]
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
    body: RuleOutline | FunctionOutline


class _NeedsCode(Exception):
    """Some part must have its code as soon as it is linked."""


def outline_of(definition: definitions.Definition, catalog: Catalog) -> Outline | None:
    """None if the definition is not to be linked without its code."""
    uses = definition.header.uses
    if not all(one.kind in _PLAIN_KINDS for one in uses):
        return None
    body: RuleOutline | FunctionOutline
    tests: tree.Body = ()
    match definition:
        case definitions.FunctionDefinition(parameters=()) if len(definition.actions) > LONG_LIST:
            return None  # It sets things up, so it will be called, and would be checked twice.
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


class _Outliner(Declarer):
    def __init__(self, dialect: Dialect, uses: Sequence[Construct]) -> None:
        super().__init__(dialect)
        self.uses = {one: at for at, one in enumerate(uses)}
        self.sources: dict[int, None] = {}

    def source(self, join: plan.Join) -> object:
        if join.template is None:
            raise _NeedsCode
        self.sources[self.uses[join.template]] = None
        return self.uses[join.template]

    def key(self, text: str | None) -> object:
        if text is None:
            raise _NeedsCode
        return text

    def constant(self, node: tree.Constant | None) -> object:
        return node and node.value

    def group(self, joins: Sequence[plan.Join], declared: list[RuntimeCall]) -> object:
        return declared

    def test_function(self, site: NetworkSite, tests: tree.Body, on_error: bool) -> object:
        return RuntimeCall(FUNCTION)

    def value_function(
        self, site: NetworkSite, values: tree.Body, as_numbers: Sequence[bool]
    ) -> object:
        return RuntimeCall(FUNCTION)


def _rule(
    rule: definitions.RuleDefinition, plans: list[plan.Branch], dialect: Dialect
) -> RuleOutline:
    outliner = _Outliner(dialect, rule.header.uses)
    quiet = not any(rule.logical) and laziness.is_quiet(rule.body)
    if quiet and any(laziness.uses_up_gate(one, rule.body) for one in plans):
        raise _NeedsCode
    salience, salience_global = 0, None
    match rule.salience:
        case None:
            pass
        case tree.Constant(value=int(constant)):
            salience = constant
        case tree.GlobalVariable(variable=variable):
            salience_global = outliner.uses[variable]
        case _:
            raise _NeedsCode
    branches = tuple(
        BranchOutline(outliner.joins(one.joins), one.complexity, one.logical) for one in plans
    )
    return RuleOutline(
        branches, tuple(outliner.sources), salience, salience_global, rule.auto_focus, quiet
    )
