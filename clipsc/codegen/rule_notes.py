"""What a module tells the runtime of each rule, for the steps of a run that is explained."""

from __future__ import annotations

from typing import Any

from clipsc_runtime.network.declarations import EXISTS, NEGATED
from clipsc_runtime.steps.rule_notes import BranchNotes, Variable

from ..network import plan
from ..network.planner import plan_rule
from ..semantics.definitions import RuleDefinition
from ..semantics.written_conditions import WrittenConditions
from ..syntax import nodes
from ..syntax.pretty import one_line


def rule_notes(rule: RuleDefinition, form: nodes.Defrule) -> list[BranchNotes]:
    """The notes on each branch."""
    written, notes = WrittenConditions(form), []
    for conditions, planned in zip(rule.branches, plan_rule(rule), strict=True):
        spans = (written.spans(one)[0] for one in conditions if one.kind in (NEGATED, EXISTS))
        variables = [
            _variable(var.name, read.location, planned.joins[read.location.join])
            for var, read in planned.variables.items()
        ]
        notes.append(BranchNotes(variables, list(map(one_line, dict.fromkeys(spans)))))
    return notes


def _variable(name: str, location: plan.Location, join: plan.Join) -> list[Any]:
    """A `Variable`, without the defaults at its end."""
    slot = location.slot
    if isinstance(slot, int):
        assert join.template is not None
        slot = join.template.slots[slot].name
    places = location.start, location.end
    start, end = (None if at is None else (at.anchor, at.offset) for at in places)
    parts = list(Variable(name, location.join, slot, start, end, location.address))
    while len(parts) > 2 and not parts[-1]:
        parts.pop()
    return parts
