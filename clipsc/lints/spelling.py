"""Names that CLIPS takes for new ones, though they are probably slips of the hand."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Final

from clipsc_runtime.language.suggestions import count_typos, near_misses

from ..building.compilation import Compilation
from ..semantics import tree
from ..syntax.source import Diagnostic, Span, warning
from .survey import actions, condition_variables, patterns, quoted_words, rules

_SHORTEST: Final = 4  # shorter names are all near each other
# What tells the names of a series apart: a number, a letter on its own, or a capital at the end.
_INDEX: Final = re.compile(r"\d+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])|(?<=[a-z])[A-Z]$")


def _meant(name: str, candidates: Iterable[str]) -> str | None:
    """The name that is one slip away. `row1` and `row2`, or `x-pos` and `y-pos`, are a series."""
    for other in near_misses(name, candidates):
        one_slip = count_typos(name.lower(), other.lower()) <= 1
        close = one_slip and max(len(name), len(other)) >= _SHORTEST
        series = _stem(name) == _stem(other) and name.replace("_", "-") != other.replace("_", "-")
        if close and not series:
            return other
    return None


def _stem(name: str) -> str:
    return _INDEX.sub("", name).strip("-_")


def misspelt_relations(program: Compilation) -> Iterator[Diagnostic]:
    asserted: dict[str, Span] = {}
    for part in actions(program):
        if isinstance(part, tree.NewFact):
            asserted.setdefault(part.template.name, part.span)
    quoted = quoted_words(program)
    for pattern in (pattern for rule in rules(program) for pattern in patterns(rule)):
        name = pattern.template.name
        if not pattern.template.implied or name in asserted or name in quoted:
            continue
        if meant := _meant(name, asserted):
            source, start, end = pattern.span
            at = source.text.find(name, source.text.find("(", start), end)
            span = pattern.span if at < 0 else Span(source, at, at + len(name))
            message = f"nothing asserts `{name}`; did you mean `{meant}`?"
            yield warning("LINT2", message, span, f"that is asserted at {asserted[meant].place}")


def misspelt_variables(program: Compilation) -> Iterator[Diagnostic]:
    for rule in rules(program):
        places: dict[str, set[Span]] = defaultdict(set)
        written = [one for branch in rule.branches for one in condition_variables(branch)]
        for part in (*written, *tree.walk(*rule.body)):
            if isinstance(part, tree.Local) and not part.var.owner:
                places[part.var.name].add(part.span)
        reported: set[str] = set()
        # Of two names that are each used once, the later is more likely the slip.
        for name, (span, *others) in reversed(places.items()):
            if others:
                continue
            # `?item $?items` is an idiom, and no slip.
            unlike = places.keys() - reported - {name, name + "s", name.removesuffix("s")}
            if meant := _meant(name, unlike):
                reported.add(name)
                first = min(places[meant], key=lambda one: one.start)
                message = f"`?{name}` is used only once; did you mean `?{meant}`?"
                yield warning("LINT3", message, span, f"that is at {first.place}")
