"""The parts of a checked program that the warnings look at."""

from __future__ import annotations

import re
from collections.abc import Iterator

from clipsc_runtime.language.values import text_of

from ..building.compilation import Compilation
from ..semantics import tree
from ..semantics.branches import Branch, patterns_of
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import Pattern


def rules(program: Compilation) -> list[RuleDefinition]:
    """The rules that no later one replaces."""
    found = (one for one in program.definitions if isinstance(one, RuleDefinition))
    return list({(rule.header.module, rule.header.name): rule for rule in found}.values())


def patterns(rule: RuleDefinition) -> list[Pattern]:
    """The fact patterns, each once, however many branches have it."""
    return list({one.span: one for branch in rule.branches for one in patterns_of(branch)}.values())


def actions(program: Compilation) -> Iterator[tree.Node]:
    """Every part of every action, command and deffacts."""
    return tree.walk(*(node for one in program.definitions for node in one.actions))


def calls(node: tree.Node, *names: str) -> bool:
    return isinstance(node, tree.BuiltinCall) and node.builtin.name in names


def quoted_words(program: Compilation) -> set[str]:
    """The words in the strings that the program may run as code, if it does that at all."""
    words: set[str] = set()
    if any(calls(one, "eval", "build", "assert-string", "str-assert") for one in actions(program)):
        for part in actions(program):
            if isinstance(part, tree.Constant) and type(part.value) is bytes:
                words.update(re.findall(r"[^\s()]+", text_of(part.value)))
    return words


def condition_parts(branch: Branch) -> Iterator[tree.Node]:
    """Every part of every variable, term and test in the conditions."""
    for condition in branch:
        parts = [*condition.tests, *condition.after, *condition.ignored]
        if pattern := condition.pattern:
            parts += [pattern.address] if pattern.address else []
            for field in (field for slot in pattern.slots for field in slot.fields):
                parts += [field.binds] if field.binds else []
                parts += [term.value for terms in field.alternatives for term in terms]
        yield from tree.walk(*parts)
        yield from condition_parts(condition.group)


def condition_variables(branch: Branch) -> Iterator[tree.Local]:
    """Each place in the conditions where a variable is written."""
    return (part for part in condition_parts(branch) if isinstance(part, tree.Local))
