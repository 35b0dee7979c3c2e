"""Looking into a rule's network: what matches each pattern, and each run of conditions."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Final, NamedTuple

from ..kernel import Node
from ..language.declarations import Family
from ..language.dialects import CLASSIC
from ..language.values import Value
from ..network.joins import memory_of, waiting
from ..stack.deep_calls import recursive
from .rules import named_rule

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("matches")

_VERBOSITIES: Final = ("verbose", "succinct", "terse")


class Condition(NamedTuple):
    """A join, with the numbers of the patterns that it covers: several, if it negates a group."""

    node: Node
    first: int
    last: int


class Stage(NamedTuple):
    """The conditions that lead up to a join, and the node where the join's results wait."""

    conditions: tuple[Condition, ...]
    successor: Node


@recursive
def _stages(end: Node, before: tuple[Condition, ...] = ()) -> list[Stage]:
    """The joins between `before` and a terminal or a group's end. A group's own come first."""
    nodes, found = [end], []
    while (parent := nodes[-1].parent) is not None and not (before and parent is before[-1].node):
        nodes.append(parent)
    while len(nodes) > 1:
        node = nodes.pop()
        first = last = before[-1].last + 1 if before else 1
        for stage in _stages(node.group, before) if node.group else ():
            last = stage.conditions[-1].last
            found.append(stage)
        before = (*before, Condition(node, first, last))
        found.append(Stage(before, nodes[-1]))
    return found


def _range_text(conditions: tuple[Condition, ...]) -> str:
    """Such as `1 - 3`, or with a group, `1 (P1) - 2 (P2) , 3 (P3 - P4)`."""
    if not any(condition.node.group for condition in conditions):
        return f"1 - {len(conditions)}"
    parts = []
    for group, run in groupby(enumerate(conditions, 1), lambda pair: pair[1].node.group):
        (start, opening), *rest = run
        if group and opening.last != opening.first:
            parts.append(f"{start} (P{opening.first} - P{opening.last})")
        else:
            ends = [(start, opening), *rest[-1:]]
            parts.append(" - ".join(f"{number} (P{one.first})" for number, one in ends))
    return " , ".join(parts)


def _pattern_matches(stage: Stage) -> list[str]:
    node = stage.conditions[-1].node
    if node.memory is None:  # CLIPS lists a match for a `test` only where it begins the rule.
        return ["*"] * (len(stage.conditions) == 1 and any(waiting(stage.successor)))
    memory_of(node).spell_out()
    return [entry.item.label for entry in memory_of(node).entries() if entry.item is not None]


def _partial_matches(stage: Stage) -> list[str]:
    found = list(waiting(stage.successor))
    if stage.successor.rule is not None:
        found.sort(key=lambda match: match.key, reverse=True)
    return list(map(str, found))


def _is_verbosity(env: Engine, verbosity: str, function: str) -> bool:
    if verbosity not in _VERBOSITIES:
        message = f"`{function}` takes verbose, succinct or terse, but is given `{verbosity}`"
        env.report("ARGACCES2", message)
    return verbosity in _VERBOSITIES


@builtin("matches", "symbol symbol?", "multifield|boolean")
def matches(env: Engine, name: str, verbosity: str = "verbose") -> Value:
    """List a rule's pattern matches, partial matches and activations, and give the three counts."""
    rule = named_rule(env, name)
    if rule is None or not _is_verbosity(env, verbosity, "matches"):
        return "FALSE"

    def listed(heading: str, label: str, lines: list[str]) -> int:
        if verbosity == "verbose":
            env.write("\n".join([heading + label, *(lines or [" None"]), ""]))
        elif verbosity == "succinct":
            env.write(f"{label}: {len(lines)}\n")
        return len(lines)

    patterns = partials = 0
    for terminal in rule.branches:
        stages = _stages(terminal)
        for stage in stages:
            if (condition := stage.conditions[-1]).node.group is None:
                label = f"Pattern {condition.first}"
                patterns += listed("Matches for ", label, _pattern_matches(stage))
        for stage in stages[1:]:
            label = f"CEs {_range_text(stage.conditions)}"
            partials += listed("Partial matches for ", label, _partial_matches(stage))
    # CLIPS 6.30 looks on the agenda of the current module, whichever the rule's is.
    module = env.catalog.current if env.catalog.dialect is CLASSIC else rule.module
    active = [str(one) for one in env.agenda.activations(module) if one.node.rule is rule]
    return patterns, partials, listed("", "Activations", active)


@builtin("join-activity", "symbol symbol?", "multifield|boolean")
def join_activity(env: Engine, name: str, verbosity: str = "verbose") -> Value:
    """Accepted for compatibility: joins keep no counters, so this gives three zeros."""
    if name != "*" and named_rule(env, name) is None:
        return "FALSE"
    return (0, 0, 0) if _is_verbosity(env, verbosity, "join-activity") else "FALSE"


@builtin("join-activity-reset", total=True)
def join_activity_reset() -> None:
    """Accepted for compatibility: joins keep no counters."""
