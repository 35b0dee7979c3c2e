"""What can be proved of a rule, so that the runtime may match lazily where no one can tell."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from clipsc_runtime.network.declarations import POSITIVE

from ..semantics import tree
from ..semantics.purity import Effect
from . import plan

_FEWEST_JOINS: Final = 3
# These draw a random number, or run code that might.
_DRAWING: Final = frozenset({
    "random", "seed", "eval", "build", "funcall", "load", "load*", "bload", "batch", "batch*",
    "assert-string", "str-assert",
})  # fmt: skip


def may_draw(call: tree.BuiltinCall) -> bool:
    """Whether a call can lead to a random number, which depends on every activation so far."""
    match call.builtin.name, call.arguments:
        case "set-strategy", [tree.Constant(value=strategy)]:
            return bool(strategy == "random")
        case "sort", [tree.Constant(value=order), *_]:
            return order in _DRAWING
    return call.builtin.name in _DRAWING or call.builtin.name in ("set-strategy", "sort")


def is_quiet(actions: tree.Body) -> bool:
    """Whether actions can reach the network only by asserting, modifying and retracting facts."""
    return tree.effect_of(*actions) <= Effect.STATE


def tests_of(joins: Iterable[plan.Join]) -> list[tree.Node]:
    return [
        test
        for join in joins
        for test in (
            *join.tests,
            *join.after,
            *(one for step in join.steps for one in step.tests),
            *tests_of(join.group),
        )
    ]


def is_timeless(branch: plan.Branch) -> bool:
    """Whether the tests depend on the matched values alone, and not on when they are made."""
    return tree.effect_of(*tests_of(branch.joins)) == Effect.NONE


def uses_up_gate(branch: plan.Branch, actions: tree.Body) -> bool:
    """Whether a long rule begins with a fact that its actions modify or retract."""
    first = branch.joins[0]
    if len(branch.joins) < _FEWEST_JOINS or any(join.group for join in branch.joins):
        return False
    if first.kind != POSITIVE or first.template is None or any(step.split for step in first.steps):
        return False
    used_up: list[tree.Node] = []
    for action in actions:
        match action:
            case tree.Change(name="modify"):
                used_up.append(action.fact)
            case tree.BuiltinCall() if action.builtin.name == "retract":
                used_up += action.arguments
    reads = (branch.variables.get(one.var) for one in used_up if isinstance(one, tree.Local))
    return any(read and read.location.address and read.location.join == 0 for read in reads)
