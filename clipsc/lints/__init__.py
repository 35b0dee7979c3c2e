"""The warnings of `clipsc check`: what CLIPS accepts, but the author hardly meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Final

from ..building.compilation import Compilation
from ..building.silencing import Silencers, advice
from ..syntax.source import Diagnostic
from .loops import endless_modifies
from .spelling import misspelt_relations, misspelt_variables
from .unreachable import ignored_tests, missing_initial_fact, replaced_rules, unfocused_modules

_LINTS: Final = (
    replaced_rules,
    misspelt_relations,
    misspelt_variables,
    endless_modifies,
    unfocused_modules,
    missing_initial_fact,
    ignored_tests,
)


def warnings(compilation: Compilation) -> Iterator[Diagnostic]:
    """A program with errors gets none, since the constructs that are missing would mislead."""
    if compilation.failed:
        return
    silencers = Silencers()
    # The branches of an `or` share patterns, and so find the same thing.
    found: Iterable[Diagnostic] = dict.fromkeys(one for lint in _LINTS for one in lint(compilation))
    for warning in found:
        if not silencers.cover(warning):
            yield replace(warning, notes=(*warning.notes, advice(warning.code)))
