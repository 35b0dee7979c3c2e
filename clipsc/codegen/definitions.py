"""Code for each kind of definition: the function that links it into an environment."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from clipsc_runtime.language.dialects import Dialect

from ..network import laziness, plan
from ..network.planner import plan_rule
from ..semantics import definitions, tree
from ..syntax.passes import run_pass
from . import (  # noqa: F401  (these register their emitters)
    classes,
    control,
    deffacts,
    fact_queries,
    facts,
    generics,
    handlers,
    instance_queries,
    instances,
    multifields,
    printing,
)
from .calls import outermost
from .emitter import Emitter
from .literals import Names, literal
from .locations import Loader, match_text
from .maps import marker
from .matching import RuleCoder
from .module import UnitCode
from .operations import take_marks
from .parts import MAKERS, Function, computing, procedure, slot_text
from .rendering import render
from .unit import UnitBuilder


def unit_code(
    definition: definitions.Definition, dialect: Dialect, names: Names, has_blanks: bool = False
) -> UnitCode:
    """`names` has those of the module's other functions."""
    header = definition.header
    unit = UnitBuilder(header, dialect, has_blanks)
    parts = run_pass(header.span, MAKERS.get(type(definition), _parts), unit, definition)
    inner = render(f"{header.kind}.py.j2", **parts)
    inner = "link.count_activations()\n" * unit.may_draw + inner
    name = names.new(f"{header.kind.removeprefix('def')}_{header.name}")
    uses_engine = re.search(r"\benv\b", " ".join([inner, *unit.prologue.values()]))
    prologue = {"env": "link.env", **unit.prologue} if uses_engine else unit.prologue
    start = marker(header.span)
    python = render(
        "unit.py.j2",
        header=header,
        text=unit.text,
        name=name,
        marker=start,
        prologue=prologue,
        body=inner,
    )
    python, unit.map_notes.stretches = take_marks(python)
    return UnitCode(python, unit.map_notes)


def _parts(unit: UnitBuilder, definition: definitions.Definition) -> dict[str, Any]:
    match definition:
        case definitions.ModuleDefinition():
            return {
                side: [f"Port{literal(tuple(port))}" for port in getattr(definition, side)]
                for side in ("imports", "exports")
            }
        case definitions.TemplateDefinition():
            functions: list[Function] = []
            slots = [slot_text(unit, slot, functions) for slot in definition.slots]
            return {"functions": functions, "slots": slots}
        case definitions.GlobalDefinition():
            return {"function": computing(unit, "initial_value", definition.value)}
        case definitions.FunctionDefinition():
            least = len(definition.parameters)
            most = None if definition.wildcard else least
            unit.map_notes.extern = definition.is_extern
            return {
                "extern": definition.is_extern,
                "function": procedure(
                    unit, definition.parameters, definition.wildcard, definition.body
                ),
                "least": least,
                "most": most,
            }
        case definitions.RuleDefinition():
            return _rule(unit, definition)
    assert isinstance(definition, definitions.Command)
    expression = definition.expression
    return {
        "function": computing(unit, "command", expression),
        "outermost": outermost(expression),
    }


def _rule(unit: UnitBuilder, rule: definitions.RuleDefinition) -> dict[str, Any]:
    plans = plan_rule(rule)
    coder = RuleCoder(unit)
    chains = [coder.lines(branch.joins) for branch in plans]
    functions = _actions(unit, rule, plans)
    options = ["auto_focus=True"] * rule.auto_focus
    firing = functions[-len(plans) :]
    if isinstance(rule.salience, tree.Constant):
        options.insert(0, f"salience={unit.written(rule.salience)}")
    elif rule.salience is not None:
        functions.append(computing(unit, "salience", rule.salience))
        options.insert(0, f"salience={functions[-1].name}")
        unit.map_notes.conditions.append(functions[-1].name)
    logical = any(rule.logical)
    quiet = not logical and laziness.is_quiet(rule.body)
    pure = not (logical or rule.auto_focus or coder.can_fail)
    pure = (
        pure
        and isinstance(rule.salience, tree.Constant | None)
        and all(map(laziness.is_timeless, plans))
    )
    options += ["quiet=True"] * quiet + ["pure=True"] * pure
    gated = [quiet and pure and laziness.uses_up_gate(one, rule.body) for one in plans]
    return {
        "groups": coder.groups,
        "functions": coder.functions + functions,
        "branches": list(zip(chains, firing, plans, gated, strict=True)),
        "options": options,
    }


def _actions(
    unit: UnitBuilder, rule: definitions.RuleDefinition, plans: Sequence[plan.Branch]
) -> list[Function]:
    """The function that fires each branch. Several branches share one for the actions."""
    emitter = Emitter(unit, rule.body, in_rule=True)
    mentioned = (part.var for part in tree.walk(*rule.body) if isinstance(part, tree.Local))
    used = [var for var in dict.fromkeys(mentioned) if var.given and not var.owner]

    def fetch(var: tree.Var, branch: plan.Branch) -> str:
        return match_text(len(branch.joins), branch.variables[var].location)

    if len(plans) == 1:
        named = {plans[0].variables[var].location: emitter.name(var, var.name) for var in used}
        emitter.lines += Loader(len(plans[0].joins), named).loads(named)
    for var in used:
        emitter.start_with(var)
    emitter.body(rule.body, None)
    name = unit.names.new("actions")
    if len(plans) == 1:
        return [Function(name, ["match"], emitter.lines)]
    functions = [Function(name, [emitter.named[var] for var in used], emitter.lines)]
    for branch in plans:
        call = f"return {name}({', '.join(fetch(var, branch) for var in used)})"
        functions.append(Function(unit.names.new("fire"), ["match"], [call]))
    return functions
