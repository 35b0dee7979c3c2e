"""`decide` with `explain`: records the steps, and keeps a way back to the end of the run.

`why_not` needs the network as the run left it, but to keep that would take a new engine for each
call. So a run notes what it was given, and is made again at the first `why_not`. Only one that
cannot be repeated, unseen and to the same end, keeps its engine.
"""

from __future__ import annotations

from _thread import allocate_lock
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Template
from ..engine.engine import Engine
from ..kernel import Fact
from ..language.values import Values
from ..records.incoming import Batch
from ..records.row_values import Deferred
from ..records.warnings import Warnings
from ..steps.making import StepMaker
from ..steps.origins import FinishedRun
from ..steps.run_log import RunLog
from .calls import raising
from .decision import Decision, Details, with_details
from .decision_engine import DecisionEngine, Functions, Prepare
from .explanations import WhyNot, why_not

if TYPE_CHECKING:
    from ..program import Program

_UNCHANGING: Final = (str, bytes, int, float, type(None))


class ExplainedRun:
    """One call of `decide`, and all that it takes to make it again."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._names: list[str] = []  # of the host's functions
        self._answers: list[object] = []  # of those functions, in order
        self._repeatable = not (program.current().may_last or program.current().reaches_outside)
        self._tables: list[tuple[str, list[Values], Sequence[int]]] = []
        self._limit = -1
        self._random: list[int] | None = None
        self._env: Engine | None = None  # as the run left it
        self._lock = allocate_lock()

    def noting(self, functions: Functions) -> Functions:
        """The host's functions, with their answers kept, so that a second run need not ask."""
        self._names = list(functions)
        return {name: partial(self._call, one) for name, one in functions.items()}

    def _call(self, function: Callable[..., object], *arguments: object) -> object:
        repeatable, self._repeatable = self._repeatable, False  # for good, if the call raises
        answer = function(*arguments)
        parts = answer if type(answer) is list or type(answer) is tuple else [answer]
        if repeatable and all(isinstance(part, _UNCHANGING) for part in parts):
            self._repeatable = True
            self._answers.append(answer[:] if type(answer) is list else answer)
        return answer

    def decide(self, engine: DecisionEngine, prepare: Prepare, limit: int) -> Decision | None:
        env, self._limit = engine.env, limit
        log, maker = engine.tools = engine.tools or (RunLog(env), StepMaker(env.catalog))
        if env.agenda.counts_activations:
            self._random = env.agenda.position()[1]
        batches: list[Batch] = []
        deffacts: list[tuple[int, str | None]] = []

        def prepare_and_note(env: Engine) -> list[Batch]:
            deffacts.extend([*env.deffacts_starts, (env.memory.next_index, None)])
            batches.extend(prepare(env))
            for batch in batches:
                batch.facts = []
                self._tables.append((batch.template.full_name, batch.rows, batch.computed))
                # A default that a nested row shares with its parent is evaluated only once.
                values = (row[at] for at in batch.computed for row in batch.rows)
                self._repeatable &= Deferred not in map(type, values)
            env.runner.observer = log
            return batches

        decision = engine.decide(prepare_and_note, limit)
        env.runner.observer, events, log.events = None, log.events, []
        if decision is None:
            return None
        run = FinishedRun(env, maker, events, _given_rows(batches), deffacts)
        if not self._repeatable or engine.is_spoilt or env.cool is not None:
            self._env, engine.is_spoilt = env, True
        return with_details(decision, Details(decision.complete, run, self._why_not))

    def _why_not(self, rule: str) -> WhyNot:
        with self._lock:
            if self._env is None:
                self._env = self._run_again()
        return why_not(self._env, rule)

    def _run_again(self) -> Engine:
        answers = iter(self._answers)
        functions = dict.fromkeys(self._names, lambda *_: next(answers))
        engine = DecisionEngine(self._program, functions, None)
        if self._random is not None:
            engine.env.agenda.position()
            engine.env.agenda.random.resume(self._random)

        def prepare(env: Engine) -> list[Batch]:
            found: Callable[[str], Any] = partial(env.catalog.find, Template)
            return [
                Batch(found(name), rows, computed, str, Warnings())
                for name, rows, computed in self._tables
            ]

        with raising(engine.env):
            engine.decide(prepare, self._limit)
        return engine.env


def _given_rows(batches: Sequence[Batch]) -> dict[int, tuple[int, str]]:
    """By the index of a fact: the number of its row among those of its template, and its name."""
    rows: dict[int, tuple[int, str]] = {}
    counts = Counter[Template]()
    for batch in batches:
        first = counts[batch.template] + 1
        counts[batch.template] += len(batch)
        for at, fact in enumerate(batch.facts or ()):
            if type(fact) is Fact and fact.index not in rows:
                rows[fact.index] = first + at, batch.where(at)
    return rows
