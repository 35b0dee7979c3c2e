"""The parts of a checked program that the warnings look at, and how they quote them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Final

from clipsc_runtime.language.values import text_of

from ..building.compilation import Compilation
from ..semantics import tree
from ..semantics.branches import Branch, patterns_of
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import ObjectPattern, Pattern, PatternField, SlotPattern
from ..syntax.pretty import one_line
from ..syntax.source import Source, Span

RUNS_TEXT: Final = ("eval", "build", "assert-string", "str-assert")
# A word with a wildcard or a variable at its end, as in `weather?`: CLIPS reads one symbol.
GLUED_VARIABLE: Final = re.compile(r"([^?]+?)(\$?\?(?:[A-Za-z][^?]*)?)")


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


def quoted_words(parts: Sequence[tree.Node]) -> set[str]:
    """The words in the strings that these actions may run as code, if they do that at all."""
    words: set[str] = set()
    if any(calls(one, *RUNS_TEXT) for one in parts):
        for part in parts:
            if isinstance(part, tree.Constant) and type(part.value) is bytes:
                words.update(re.findall(r"[^\s()]+", text_of(part.value)))
    return words


def fields_of(pattern: Pattern | ObjectPattern) -> list[PatternField]:
    return [field for slot in pattern.slots for field in slot.fields]


def fits(fields: Sequence[PatternField], length: int) -> bool:
    """Whether these fields can match so many values."""
    singles = sum(not field.multifield for field in fields)
    return length == singles or singles < min(length, len(fields))


def condition_parts(branch: Branch) -> Iterator[tree.Node]:
    """Every part of every variable, term and test in the conditions."""
    for condition in branch:
        parts = [*condition.tests, *condition.after, *condition.ignored]
        if pattern := condition.pattern:
            parts += [pattern.address] if pattern.address else []
            for field in fields_of(pattern):
                parts += [field.binds] if field.binds else []
                parts += [term.value for terms in field.alternatives for term in terms]
        yield from tree.walk(*parts)
        yield from condition_parts(condition.group)


def condition_variables(branch: Branch) -> Iterator[tree.Local]:
    """Each place in the conditions where a variable is written."""
    return (part for part in condition_parts(branch) if isinstance(part, tree.Local))


def rewritten(whole: Span, part: Span, new: str) -> str:
    """Some code on one line, with new text for a part of it."""
    text = whole.source.text
    text = text[whole.start : part.start] + new + text[part.end : whole.end]
    return one_line(Span(Source("", text), 0, len(text)))


def shown_part(pattern: Pattern, slot: SlotPattern) -> Span:
    """As much of a pattern as a fix to one of its fields shows."""
    return pattern.span if slot.position is None else slot.span
