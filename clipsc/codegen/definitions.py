"""Code for each kind of definition: the function that links it into an environment."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final

from clipsc_runtime.constraints import UNCONSTRAINED
from clipsc_runtime.constructs import DERIVED
from clipsc_runtime.dialects import Dialect
from clipsc_runtime.errors import UNSET
from clipsc_runtime.values import SINGLE, TYPE_NAMES

from ..network import plan
from ..network.planner import plan_rule
from ..semantics import definitions, tree
from . import control, facts, printing  # noqa: F401  (these register their emitters)
from .emitter import Emitter
from .literals import Names, literal, text_literal
from .matching import flattened, from_match, join_code
from .rendering import render
from .unit import Unit, marker

_SAME_IN_ANY_MODULE: Final = frozenset({
    "printout", "print", "println", "format", "read", "readline", "retract", "random", "gensym",
    "gensym*", "halt", "/", "explode$", "insert$", "fact-index", "fact-existp", "fact-relation",
    "fact-slot-value", "sqrt", "**", "exp", "log",
})  # fmt: skip


@dataclass(frozen=True, slots=True)
class Function:
    """A Python function inside a linking function."""

    name: str
    parameters: Sequence[str]
    lines: Sequence[str]

    @property
    def is_idle(self) -> bool:
        return all(line.startswith("#") for line in self.lines)


def _computing(unit: Unit, name: str, value: tree.Node) -> Function:
    emitter = Emitter(unit, (value,))
    emitter.body((value,), emitter.returner)
    return Function(unit.names.new(name), (), emitter.lines)


def definition_text(definition: definitions.Definition, dialect: Dialect, names: Names) -> str:
    """`names` has those of the module's other functions."""
    header = definition.header
    unit = Unit(header, dialect)
    parts = _parts(unit, definition)
    inner = render(f"{header.kind}.py.j2", **parts)
    name = names.new(f"{header.kind.removeprefix('def')}_{header.name}")
    uses_engine = re.search(r"\benv\b", " ".join([inner, *unit.prologue.values()]))
    prologue = {"env": "link.env", **unit.prologue} if uses_engine else unit.prologue
    start = marker(header.span)
    return render(
        "unit.py.j2", header=header, name=name, marker=start, prologue=prologue, body=inner
    )


def _parts(unit: Unit, definition: definitions.Definition) -> dict[str, Any]:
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
        case definitions.FactsDefinition():
            emitter = Emitter(unit, definition.body)
            emitter.body(definition.body, None)
            return {"function": Function(unit.names.new("assert_facts"), (), emitter.lines)}
        case definitions.GlobalDefinition():
            return {"function": _computing(unit, "initial_value", definition.value)}
        case definitions.FunctionDefinition():
            least = len(definition.parameters)
            most = None if definition.wildcard else least
            return {"function": _function(unit, definition), "least": least, "most": most}
        case definitions.RuleDefinition():
            return _rule(unit, definition)
    assert isinstance(definition, definitions.Command)
    expression = definition.expression
    return {
        "function": _computing(unit, "command", expression),
        "outermost": facts.outermost(expression),
    }


def _types_text(types: int) -> str:
    names = (name.replace("-", "_") for bit, name in TYPE_NAMES.items() if bit & types)
    return "SINGLE" if types == SINGLE else " | ".join(names)


def slot_text(unit: Unit, definition: definitions.SlotDefinition, functions: list[Function]) -> str:
    """The `Slot(...)` for a definition. A function for its default goes to `functions`."""
    slot = definition.slot
    arguments = [text_literal(slot.name), *["multifield=True"] * slot.multifield]
    limits = [
        f"{name}={_types_text(value) if name in ('types', 'restricted') else literal(value)}"
        for name, value in slot.constraint._asdict().items()
        if value != getattr(UNCONSTRAINED, name)
    ]
    if limits:
        arguments.append(f"constraint=Constraint({', '.join(limits)})")
    for name, pairs in (("facets", slot.facets), ("places", slot.places)):
        arguments += [f"{name}={literal(pairs)}"] * bool(pairs)
    if slot.default_kind != DERIVED:
        arguments.append(f"default_kind={text_literal(slot.default_kind)}")
    if slot.default is not UNSET:
        arguments.append(f"default={literal(slot.default)}")
    if default := definition.default:
        emitter = Emitter(unit, default.values)
        emitter.line(marker(default.span))
        if slot.multifield:
            emitter.returner(emitter.multifield(default.values))
        else:
            value = emitter.value(default.values[0]).text
            emitter.line(f"return single_default({value}, {text_literal(slot.name)})")
        functions.append(Function(unit.names.new(f"default_{slot.name}"), (), emitter.lines))
        arguments.append(f"compute={functions[-1].name}")
    return f"Slot({', '.join(arguments)})"


def _depends_on_module(body: tree.Body) -> bool:
    for part in tree.walk(*body):
        match part:
            case tree.BuiltinCall(builtin=builtin) if builtin.needs_engine:
                if builtin.name not in _SAME_IN_ANY_MODULE:
                    return True
            case tree.Member() if not all(
                isinstance(one, tree.KnownTemplate) for one in part.sources
            ):
                return True
    return False


def _function(unit: Unit, definition: definitions.FunctionDefinition) -> Function:
    emitter = Emitter(unit, definition.body)
    parameters = [emitter.name(var, var.name) for var in definition.parameters]
    for var in definition.parameters:
        emitter.start_with(var)
    if wildcard := definition.wildcard:
        rest = emitter.name(wildcard, wildcard.name)
        parameters.append(f"*{rest}")
        emitter.start_with(wildcard, f"flatten({rest})")
    if _depends_on_module(definition.body):
        # A deffunction runs in its own module, which only some built-ins can tell.
        caller, home = emitter.names.new("caller"), unit.names.new("home")
        unit.prologue[home] = "link.module"
        emitter.line(f"{caller}, env.catalog.current = env.catalog.current, {home}")
        with emitter.suite("try"):
            emitter.body(definition.body, emitter.returner)
        emitter.add_suite("finally", [f"env.catalog.current = {caller}"])
    else:
        emitter.body(definition.body, emitter.returner)
    return Function(unit.names.new("body"), parameters, emitter.lines)


def _rule(unit: Unit, rule: definitions.RuleDefinition) -> dict[str, Any]:
    plans = plan_rule(rule)
    chains = [[join_code(unit, join) for join in branch.joins] for branch in plans]
    functions = _actions(unit, rule, plans)
    options = ["auto_focus=True"] * rule.auto_focus
    firing = functions[-len(plans) :]
    if isinstance(rule.salience, tree.Constant):
        options.insert(0, f"salience={rule.salience.value}")
    elif rule.salience is not None:
        functions.append(_computing(unit, "salience", rule.salience))
        options.insert(0, f"salience={functions[-1].name}")
    return {
        "joins": [join for chain in chains for join in flattened(chain)],
        "functions": functions,
        "branches": list(zip(chains, firing, plans, strict=True)),
        "options": options,
    }


def _actions(
    unit: Unit, rule: definitions.RuleDefinition, plans: Sequence[plan.Branch]
) -> list[Function]:
    """The function that fires each branch. Several branches share one for the actions."""
    emitter = Emitter(unit, rule.body, in_rule=True)
    mentioned = (part.var for part in tree.walk(*rule.body) if isinstance(part, tree.Local))
    used = [var for var in dict.fromkeys(mentioned) if var.given and not var.owner]

    def fetch(var: tree.Var, branch: plan.Branch) -> str:
        return from_match(branch.variables[var].location, len(branch.joins))

    for var in used:
        emitter.start_with(var, fetch(var, plans[0]) if len(plans) == 1 else None)
    emitter.body(rule.body, None)
    name = unit.names.new("actions")
    if len(plans) == 1:
        return [Function(name, ["match"], emitter.lines)]
    functions = [Function(name, [emitter.named[var] for var in used], emitter.lines)]
    for branch in plans:
        call = f"return {name}({', '.join(fetch(var, branch) for var in used)})"
        functions.append(Function(unit.names.new("fire"), ["match"], [call]))
    return functions
