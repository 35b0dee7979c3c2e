"""Runs one case of a program, on whichever worker it was sent to."""

from __future__ import annotations

import json
import subprocess
import sys
import zlib
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import lru_cache
from typing import Any

from clipsc_runtime.api.awaitables import refusing_awaitables
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.formats.saved_values import saved_form
from clipsc_runtime.inputs import load_records, load_sources
from clipsc_runtime.io.host import Host, RestrictedHost
from clipsc_runtime.io.recording import Recording
from clipsc_runtime.language.errors import ClipsError, Exit, Halted, Overdue, format_message
from clipsc_runtime.language.values import text_of
from clipsc_runtime.program import Program
from clipsc_runtime.records.outgoing import all_records
from clipsc_runtime.records.sources import InputFile, Reading
from clipsc_runtime.stack import tracebacks
from clipsc_runtime.stack.last_resort import fault_message
from clipsc_runtime.steps.making import Step
from clipsc_runtime.steps.recorder import StepRecorder
from clipsc_runtime.watching.coverage import Coverage, Row

from ..codegen.running import instantiate

Functions = Mapping[str, Callable[..., object]]
# What a case consists of: a file, a text of facts, or the rows of each template.
Data = InputFile | bytes | dict[str, Any]


@dataclass(frozen=True, slots=True)
class CaseResult:
    """What became of one case. A case that failed keeps what it had done by then."""

    case: str | int  # the path of its file, or else its position among the cases, from 0
    fired: int
    facts: list[str]  # those left at the end, as `save-facts` writes them
    output: str
    error: str | None
    # The same facts as plain values, by template. So they add nothing to a comparison.
    records: dict[str, list[Any]] = field(default_factory=dict, compare=False)


@dataclass(frozen=True, slots=True)
class ExplainedCaseResult(CaseResult):
    """The result for a shipment that asks to `explain`."""

    steps: list[Step] = field(default_factory=list)  # a dict for each firing


@dataclass(frozen=True, slots=True)
class CoveredCaseResult(CaseResult):
    """The result for a shipment that asks for `coverage`."""

    coverage: list[Row] = field(default_factory=list, compare=False)
    steps: list[Step] = field(default_factory=list)  # if it asks to `explain` too


@dataclass(frozen=True, slots=True)
class Shipment:
    """All that a worker needs for any case. It travels with each, since workers come and go."""

    module: bytes  # its text, compressed
    limit: int | None
    functions: Functions
    timeout: float | None = None
    restricted: bool = False
    reading: Reading = field(default_factory=Reading)
    records: bool = True  # whether results have them
    coverage: bool = False  # whether they tell which rules fired
    explain: bool = False  # whether they have `steps`

    @classmethod
    def of(
        cls,
        text: str,
        limit: int | None,
        functions: Functions,
        timeout: float | None,
        restricted: bool,
    ) -> Shipment:
        limit = None if limit is None or limit < 0 else limit
        return cls(zlib.compress(text.encode()), limit, dict(functions), timeout, bool(restricted))


def _restore(instance: Any, state: list[object]) -> None:
    """An older pickle lacks the last fields, which take their defaults."""
    for position, each in enumerate(fields(instance)):
        if position < len(state):
            value = state[position]
        else:
            value = each.default if each.default_factory is MISSING else each.default_factory()
        object.__setattr__(instance, each.name, value)


# Early releases of Python 3.11 replace one that is defined in the class.
for _pickled in (CaseResult, CoveredCaseResult, Shipment):
    _pickled.__setstate__ = _restore  # type: ignore[union-attr]


def _fields_of(result: CaseResult) -> dict[str, Any]:
    return {each.name: getattr(result, each.name) for each in fields(result)}


def failure(case: str | int, code: str, message: str) -> CaseResult:
    """The result of a case that has nothing to show."""
    return CaseResult(case, 0, [], "", format_message("error", code, message).rstrip())


def explained_failure(case: str | int, code: str, message: str) -> ExplainedCaseResult:
    return ExplainedCaseResult(**_fields_of(failure(case, code, message)))


@lru_cache(maxsize=8)
def unpack(module: bytes) -> Program:
    """The program of a shipment, which each process builds once."""
    return instantiate(zlib.decompress(module).decode())


def run_case(shipment: Shipment, case: str | int, facts: Data) -> CaseResult:
    """Run the program in a fresh environment, as `clipsc run --facts` does."""
    steps: list[Step] = []
    run = CaseRun(shipment, case, facts, steps.append if shipment.explain else None)
    result = run.result()
    if run.coverage is not None:
        return CoveredCaseResult(**_fields_of(result), coverage=run.coverage.rows(), steps=steps)
    return ExplainedCaseResult(**_fields_of(result), steps=steps) if shipment.explain else result


class _CaseHost(Host):
    def __init__(self, console: Recording) -> None:
        super().__init__()
        self._console = console

    def change_directory(self, path: str) -> None:
        raise ClipsError("CASE1", "a case cannot change the directory, which other cases share")

    def _run_in_shell(self, command: str) -> int:
        done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        if sys.platform == "win32":  # where `system` gives the exit code itself
            self._console.printed.append(text_of(done.stdout.replace(b"\r\n", b"\n")))
            return done.returncode
        self._console.printed.append(text_of(done.stdout))
        # The wait status of C's `system`: an exit code in the high byte, or else a signal.
        return done.returncode << 8 if done.returncode >= 0 else -done.returncode


class CaseRun:
    """The case's facts are asserted just before the first run, so after any reset."""

    def __init__(
        self,
        shipment: Shipment,
        case: str | int,
        facts: Data,
        on_step: Callable[[Step], object] | None,
    ) -> None:
        self._shipment, self._case, self._facts = shipment, case, facts
        self._program = unpack(shipment.module)
        problem = "the program reads from the keyboard, but a case has no input"
        self._console = Recording("case", "CASE1", problem)
        self.errors: list[tuple[ClipsError, str]] = []
        self._has_run = False
        self._fired = 0  # in the runs before the latest
        env = self.env = Engine(self._program.dialect)
        # The worker may be on another machine than the program's files.
        self.coverage = Coverage(has_files=False) if shipment.coverage else None
        env.coverage = self.coverage or env.coverage
        if on_step is not None:
            StepRecorder(env, on_step)
        env.routers.add(self._console)
        env.routers.host = RestrictedHost() if shipment.restricted else _CaseHost(self._console)
        for name, function in shipment.functions.items():
            env.externs[name] = refusing_awaitables(function)
        env.captured_errors = self.errors
        env.runner.before_run = self._before_run

    def result(self) -> CaseResult:
        env = self.env
        try:
            self._program.current()  # Compiling does not count against the time.
            with env.pulse.timing(self._shipment.timeout):
                self._run()
        except Exit as leaving:
            self._note_exit(leaving)
        except SystemExit as leaving:
            ended = ClipsError("CASE2", f"a Python function ended the case with {leaving!r}")
            env.fail(ended.with_traceback(leaving.__traceback__))
        except (Exception, Overdue) as error:
            try:
                env.fail(error)
            except Exception as fault:
                env.emit(Halted(), fault_message(fault))
        try:
            env.routers.exit(0)
        except ClipsError as error:
            env.fail(error)
        return CaseResult(
            self._case,
            self._fired + env.runner.fired,
            [fact.text(saved_form) for fact in env.memory.facts()],
            "".join(self._console.printed),
            "".join(text for _, text in self.errors).rstrip() or None,
            self._records() if self._shipment.records else {},
        )

    def _records(self) -> dict[str, list[Any]]:
        records = all_records(self.env)
        if self._shipment.functions:  # An object that one of them gave may not survive pickling.
            records = json.loads(json.dumps(records, default=repr))
        return records

    def _run(self) -> None:
        env = self.env
        self._program.load(env)
        for command in self._program.open(env):
            command.execute(env)
        if not self._has_run:
            env.runner.run()

    def _before_run(self, limit: int) -> int:
        """Give the limit for this run, since that of the case spans all its runs."""
        runner, most = self.env.runner, self._shipment.limit
        self._fired, runner.fired = self._fired + runner.fired, 0
        if not self._has_run:
            self._has_run = True
            self._load_facts()
        if most is None:
            return limit
        return most - self._fired if limit < 0 else min(limit, most - self._fired)

    def _load_facts(self) -> None:
        env, data, reading = self.env, self._facts, self._shipment.reading
        name = self._case if isinstance(self._case, str) else f"<case {self._case}>"
        try:
            if isinstance(data, dict):
                load_records(env, data, f"case {self._case}", reading)
            else:
                source = InputFile(name, data) if isinstance(data, bytes) else data
                load_sources(env, [source], reading, is_case=True)
        except ClipsError as error:
            if not isinstance(error, Halted):  # The fault is not at the program's `(run)`.
                env.report(error.code, error.message)
            raise Halted from None

    def _note_exit(self, leaving: Exit) -> None:
        """A plain `(exit)` among the commands that follow the run is how a batch file ends."""
        calls = tracebacks.calls(leaving)
        if self._has_run and not leaving.status and not any(call.construct for call in calls):
            return
        call = "(exit)" if leaving.status is None else f"(exit {leaving.status})"
        error = ClipsError("CASE2", f"the program ended the case with `{call}`")
        self.env.fail(error.with_traceback(leaving.__traceback__))
