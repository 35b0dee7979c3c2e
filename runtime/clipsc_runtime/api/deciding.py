"""`decide`: a reset, the records and a run, in an environment that no other call sees."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from ..engine.engine import Engine
from ..language.errors import Exit
from ..records.incoming import Batch, prepare_records
from ..records.sources import nested_pairs
from ..records.warnings import Warnings
from ..stack.pulse import seconds_of
from .calls import Reports, failure, guarded
from .decision import Decision
from .decision_engine import DecisionEngine, Functions
from .errors import refusal
from .top_level_settings import top_level_settings

if TYPE_CHECKING:
    from ..program import Program

_MOST_IDLE: Final = 16


class Decider:
    """Decides for one program. Loading takes longer than most decisions, so engines are kept."""

    def __init__(self, program: Program, stacklevel: int) -> None:
        """`stacklevel` is that of the user's call, for a warning from `decide` here."""
        self._program, self._stacklevel = program, stacklevel
        self._settings = list(top_level_settings(program))
        self._idle: deque[DecisionEngine] = deque(maxlen=_MOST_IDLE)  # whose `pop` is atomic

    def decide(
        self,
        records: Mapping[str, Any],
        limit: int | None,
        timeout: float | None,
        functions: Functions | None,
        ignore_extra: bool,
        seed: int | None,
        nested: Mapping[str, str] | None,
        explain: bool,
    ) -> Decision:
        if not isinstance(records, Mapping):
            problem = f"`decide` takes a dict, but is given a `{type(records).__name__}`"
            raise refusal("RECORDS2", f'{problem}; write `{{"template": rows}}`')
        most, timeout = -1 if limit is None else operator.index(limit), seconds_of(timeout)
        seed = None if seed is None else operator.index(seed)
        paths = () if nested is None else nested_pairs(nested)
        reports: Reports = []
        decision, warnings = None, Warnings()
        for setting in self._settings:
            if seed is None or setting.command != "seed":
                subject = f"`{setting.command}`"
                warnings.note("RECORDS10", setting.warning, unit="command", subject=subject)
        functions, explained = _checked(functions), None
        if explain:
            from .explained_run import ExplainedRun

            explained = ExplainedRun(self._program)
            functions = explained.noting(functions)

        def prepare(env: Engine) -> list[Batch]:
            return prepare_records(env, records, ignore_extra, paths, warnings)

        try:
            pooled = self._take(functions, timeout)
            pooled.seed(seed)
            with guarded(pooled.env, reports, timeout=timeout):
                decision = (
                    explained.decide(pooled, prepare, most)
                    if explained
                    else pooled.decide(prepare, most)
                )
        except Exit as leaving:
            call = "(exit)" if leaving.status is None else f"(exit {leaving.status})"
            problem = f"the program ended the decision with `{call}`"
            raise refusal("RECORDS6", f"{problem}; `(halt)` stops a run") from None
        if reports or decision is None:
            raise failure(pooled.env, reports)
        if not self._program.current().may_last and pooled.clear(timeout):
            self._idle.append(pooled)
        warnings.issue(self._stacklevel)
        return decision

    def _take(self, functions: Functions, timeout: float | None) -> DecisionEngine:
        try:
            pooled = self._idle.pop()
        except IndexError:
            pooled = None
        if pooled is None:
            return DecisionEngine(self._program, functions, timeout)
        pooled.supply(functions)
        return pooled


def _checked(functions: Functions | None) -> Functions:
    if functions is None:
        return {}
    if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
        raise TypeError(f"expected a mapping from names to functions, but got {functions!r}")
    return functions
