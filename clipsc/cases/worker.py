"""Runs one case of a program, on whichever worker it was sent to."""

from __future__ import annotations

import subprocess
import sys
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.formats.saved_values import saved_form
from clipsc_runtime.io.host import Host, RestrictedHost
from clipsc_runtime.io.routers import STANDARD_NAMES, Router
from clipsc_runtime.language.errors import ClipsError, Exit, Halted, Overdue, format_message
from clipsc_runtime.language.values import string, text_of
from clipsc_runtime.library.fact_files import load_facts
from clipsc_runtime.program import Program
from clipsc_runtime.stack import tracebacks
from clipsc_runtime.stack.last_resort import fault_message

from ..codegen.running import instantiate

Functions = Mapping[str, Callable[..., object]]


@dataclass(frozen=True, slots=True)
class CaseResult:
    """What became of one case. A case that failed keeps what it had done by then."""

    case: str | int  # the path of its file, or else its position among the cases, from 0
    fired: int
    facts: list[str]  # those left at the end, as `save-facts` writes them
    output: str
    error: str | None


@dataclass(frozen=True, slots=True)
class Shipment:
    """All that a worker needs for any case. It travels with each, since workers come and go."""

    module: bytes  # its text, compressed
    limit: int | None
    functions: Functions
    timeout: float | None = None
    restricted: bool = False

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


def failure(case: str | int, code: str, message: str) -> CaseResult:
    """The result of a case that has nothing to show."""
    return CaseResult(case, 0, [], "", format_message("error", code, message).rstrip())


@lru_cache(maxsize=8)
def unpack(module: bytes) -> Program:
    """The program of a shipment, which each process builds once."""
    return instantiate(zlib.decompress(module).decode())


def run_case(shipment: Shipment, case: str | int, facts: bytes) -> CaseResult:
    """Run the program in a fresh environment, as `clipsc run --facts` does."""
    return _CaseRun(shipment, case, facts).result()


class _Console(Router):
    """The standard streams of a case: it keeps what is printed, and has nothing to read."""

    def __init__(self) -> None:
        super().__init__("case", 1)
        self.printed: list[str] = []
        self.complaints = self.printed  # where `stderr` goes

    def query(self, name: str) -> bool:
        return name in STANDARD_NAMES

    def write(self, name: str, text: str) -> None:
        if name != "stdin":
            (self.complaints if name == "stderr" else self.printed).append(text)

    def read(self, name: str) -> int:
        # Given EOF, a program that asks until it likes the answer would never end.
        raise ClipsError("CASE1", "the program reads from the keyboard, but a case has no input")


class _SentFiles(Host):
    """The worker's machine, with the case's file as it was sent."""

    def __init__(self) -> None:
        super().__init__()
        self.sent: dict[str, bytes] = {}

    def read(self, path: str) -> bytes:
        return self.sent.pop(path) if path in self.sent else super().read(path)


class _RestrictedCaseHost(_SentFiles, RestrictedHost):
    pass


class _CaseHost(_SentFiles):
    def __init__(self, console: _Console) -> None:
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


class _CaseRun:
    """The case's facts are asserted just before the first run, so after any reset."""

    def __init__(self, shipment: Shipment, case: str | int, facts: bytes) -> None:
        self._shipment, self._case, self._facts = shipment, case, facts
        self._program = unpack(shipment.module)
        self._console = _Console()
        self._host = _RestrictedCaseHost() if shipment.restricted else _CaseHost(self._console)
        self._errors: list[tuple[ClipsError, str]] = []
        self._has_run = False
        self._fired = 0  # in the runs before the latest
        env = self._env = Engine(self._program.dialect)
        env.routers.add(self._console)
        env.routers.host = self._host
        env.externs.update(shipment.functions)
        env.captured_errors = self._errors
        env.runner.before_run = self._before_run

    def result(self) -> CaseResult:
        env = self._env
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
            "".join(text for _, text in self._errors).rstrip() or None,
        )

    def _run(self) -> None:
        env = self._env
        self._program.load(env)
        for command in self._program.open(env):
            command.execute(env)
        if not self._has_run:
            env.runner.run()

    def _before_run(self, limit: int) -> int:
        """Give the limit for this run, since that of the case spans all its runs."""
        runner, most = self._env.runner, self._shipment.limit
        self._fired, runner.fired = self._fired + runner.fired, 0
        if not self._has_run:
            self._has_run = True
            self._load_facts()
        if most is None:
            return limit
        return most - self._fired if limit < 0 else min(limit, most - self._fired)

    def _load_facts(self) -> None:
        """`load-facts` only warns when it ignores the rest of a file. Here that is a failure."""
        env, console = self._env, self._console
        name = self._case if isinstance(self._case, str) else f"<case {self._case}>"
        self._host.sent[name] = self._facts
        complaints: list[str] = []
        console.complaints = complaints
        try:
            count = load_facts(env, string(name))
        finally:
            console.complaints = console.printed
        if complaints:
            env.emit(Halted(), "".join(complaints))
        if complaints or count < 0:
            raise Halted

    def _note_exit(self, leaving: Exit) -> None:
        """A plain `(exit)` among the commands that follow the run is how a batch file ends."""
        calls = tracebacks.calls(leaving)
        if self._has_run and not leaving.status and not any(call.construct for call in calls):
            return
        call = "(exit)" if leaving.status is None else f"(exit {leaving.status})"
        error = ClipsError("CASE2", f"the program ended the case with `{call}`")
        self._env.fail(error.with_traceback(leaving.__traceback__))
