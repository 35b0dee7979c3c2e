"""The warnings of `clipsc check`: what CLIPS accepts, but the author hardly meant."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Final

from clipsc_runtime.constructs.definitions import Function

from ..building.compilation import Compilation
from ..building.silencing import Silencers, advice
from ..syntax.source import Diagnostic
from .loops import endless_modifies
from .mismatches import miscounted_fields, missed_values
from .notation import declares_left_out, infix_in_actions, infix_in_patterns, tests_left_out
from .spelling import misspelt_relations, misspelt_variables
from .supply import Supply
from .survey import rules
from .unreachable import ignored_tests, missing_initial_fact, replaced_rules, unfocused_modules

_OF_PROGRAMS: Final = (
    replaced_rules,
    misspelt_variables,
    endless_modifies,
    unfocused_modules,
    missing_initial_fact,
    ignored_tests,
)
_OF_NOTATION: Final = (tests_left_out, declares_left_out, infix_in_patterns, infix_in_actions)
_OF_FACTS: Final = (missed_values, miscounted_fields)  # facts from outside may prove these wrong


def warnings(compilation: Compilation) -> Iterator[Diagnostic]:
    """A program with errors gets none, since the constructs that are missing would mislead."""
    if not compilation.failed:
        supply = _supply(compilation)
        found = [one for lint in _OF_PROGRAMS for one in lint(compilation)]
        yield from _shown([*found, *_found(supply, misspelt_relations, *_OF_NOTATION, *_OF_FACTS)])


def sure_warnings(compilation: Compilation) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """The warnings for any run, and those for a run whose only facts are the program's own."""
    supply = _supply(compilation)
    return _shown(_found(supply, *_OF_NOTATION)), _shown(_found(supply, *_OF_FACTS))


def condition_warnings(supply: Supply) -> list[Diagnostic]:
    """The warnings about the conditions of the supply's rules, in source order."""
    every = _found(supply, misspelt_relations, *_OF_NOTATION, *_OF_FACTS)
    sources = {rule.header.span.source for rule, _ in supply.rules}
    places = {one: one.span.start for one in every if one.span and one.span.source in sources}
    return sorted(places, key=places.__getitem__)


def _supply(program: Compilation) -> Supply:
    return Supply(rules(program), program.definitions, program.catalog.every(Function))


def _found(supply: Supply, *lints: Callable[[Supply], Iterable[Diagnostic]]) -> list[Diagnostic]:
    return [one for lint in lints for one in lint(supply)]


def _shown(found: Iterable[Diagnostic]) -> list[Diagnostic]:
    silencers = Silencers()
    # The branches of an `or` share patterns, and so find the same thing.
    kept = (one for one in dict.fromkeys(found) if not silencers.cover(one))
    return [replace(one, notes=(*one.notes, advice(one.code))) for one in kept]
