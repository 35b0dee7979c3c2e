"""Runs the page's commands on the thread that opened the inspector."""

from __future__ import annotations

import _thread
import re
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Final

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.environment import wrap_engine
from clipsc_runtime.language.errors import Exit
from clipsc_runtime.operations.command_input import PROMPT, BatchInput, Command
from clipsc_runtime.stack.interrupts import Abandoned, interruptible

from ..shell.prompt import STEPS_KEPT, commands_in, has_own, report_failure
from .console import Console
from .rewinding import Rewinder
from .views import Snapshot

if TYPE_CHECKING:
    from .given_facts import GivenFacts

IDLE: Final = "idle"
RUNNING: Final = "running"
READING: Final = "reading"
CLOSED: Final = "closed"

_GLANCE: Final = 0.25  # seconds between two looks at a running program
_LONGEST_WAIT: Final = 20.0
_ONLY_RUNS: Final = re.compile(r"\s*\((run( \d+)?|step)\)\s*")


class Refused(Exception):
    """A request that does not fit the present state. Its text is for the user."""


class Session:
    """The environment that the inspector shows, and the commands that the page gives it.

    One command runs at a time. The server's threads ask for them, and look in between.
    """

    def __init__(self, engine: Engine, files: Sequence[str], facts: GivenFacts | None) -> None:
        self.engine = engine
        self.environment = wrap_engine(engine)
        self._rewinder = Rewinder(engine)
        self.log = self._rewinder.log
        self.console = Console(partial(self._rewinder.answer, self._ask))
        self._files, self._facts = files, facts
        self._resets_served = 0  # with those facts
        self.before = Snapshot(engine)  # as it was before the last command
        self.status = RUNNING
        self.version = 0
        self._changed = threading.Condition()  # guards the status and all that is handed over
        self._turn = _thread.RLock()  # held by whoever uses the engine
        self._job: Callable[[], None] | None = None
        self._answer: str | None = None
        self._halting = self._closing = self._interruptible = False
        self._on_main_thread = threading.current_thread() is threading.main_thread()

    @contextmanager
    def attached(self) -> Iterator[None]:
        """Take over the engine's streams and Ctrl-C, and keep a history."""
        routers = self.engine.routers
        with ExitStack() as leaving:
            if self.engine.history is None:
                self.environment.set_history(STEPS_KEPT)
                leaving.callback(self.environment.set_history, 0)
            else:  # Each command is a step, even inside (inspect).
                leaving.enter_context(self.engine.history.outside_steps())
            leaving.callback(self._stop_logging)
            runner = self.engine.runner
            leaving.callback(setattr, runner, "before_run", runner.before_run)
            runner.before_run = partial(self._before_run, runner.before_run)
            leaving.enter_context(self._plain_ctrl_c())
            leaving.callback(setattr, routers, "stdin", routers.stdin)
            routers.stdin = self.console  # which BatchInput takes as its keyboard
            self._input = routers.stdin = BatchInput(self.engine)
            routers.add(self.console)
            leaving.callback(routers.remove, self.console)
            leaving.callback(self._become, CLOSED)
            leaving.enter_context(self.engine.pulse.untimed())
            leaving.callback(setattr, self.engine, "captured_errors", self.engine.captured_errors)
            self.engine.captured_errors = None  # They are for the page, not for the opener.
            # The opener may hold the turn all along, yet the server's threads must get theirs.
            leaving.callback(setattr, self.engine, "turn", self.engine.turn)
            self.engine.turn = self._turn
            yield

    def _stop_logging(self) -> None:
        if self.engine.history:
            self.engine.history.recorder.log = None

    def _before_run(self, earlier: Callable[[int], int] | None, limit: int) -> int:
        self._give_facts()
        self._rewinder.before_run()
        return earlier(limit) if earlier else limit

    def _give_facts(self) -> None:
        """After a reset: before the next run, or else at the end of the command."""
        if self._facts and self._resets_served != self.log.resets:
            self._resets_served = self.log.resets
            self._facts.assert_into(self.engine)

    def _step(self, label: str, action: Callable[[], None]) -> None:
        with self.engine.step(label):
            action()
            self._give_facts()

    @contextmanager
    def _plain_ctrl_c(self) -> Iterator[None]:
        """Set aside the handler of an enclosing command, which would wait for a safe place."""
        with ExitStack() as leaving:
            if self._on_main_thread:
                handler = signal.signal(signal.SIGINT, signal.default_int_handler)
                leaving.callback(signal.signal, signal.SIGINT, handler)
            yield

    def work(self, opening: Callable[[], None] | None) -> None:
        """Run commands until the page closes the inspector, or Ctrl-C comes while none runs."""
        if opening:
            self._attempt(partial(self._rewinder.perform, partial(self._step, "(reset)", opening)))
        try:
            while job := self._next_job():
                self._attempt(job)
        except Abandoned:
            raise
        except KeyboardInterrupt:
            pass

    def _become(self, status: str) -> None:
        with self._changed:
            self.status = status
            self.version += 1
            self._changed.notify_all()

    def _next_job(self) -> Callable[[], None] | None:
        with self._changed:
            self._job, self._halting = None, False
            self._become(IDLE)
            while not (self._job or self._closing):
                self._changed.wait(_GLANCE)  # Windows delivers Ctrl-C only between waits.
            return None if self._closing else self._job

    def _attempt(self, job: Callable[[], None]) -> None:
        env = self.engine
        with self._turn:
            self.before = Snapshot(env)
            try:
                with interruptible(env), env.pulse.timing(), self._open_to_halt():
                    job()
            except Abandoned:
                raise
            except KeyboardInterrupt:
                self.console.show_line("warning", "Halted.")
            except Exit as leaving:
                self.console.show_line("warning", f"Exited with status {leaving.status or 0}.")
            except Exception as error:
                report_failure(env, error)
            env.forgive()
            self._input.close()
            self.console.discard_input()

    @contextmanager
    def _open_to_halt(self) -> Iterator[None]:
        with self._changed:
            if self._halting:
                raise KeyboardInterrupt
            self._interruptible = self._on_main_thread
        try:
            yield
        finally:
            with self._changed:
                self._interruptible = False

    def _ask(self) -> str:
        """Wait for the line that the program reads. Meanwhile the page may look at the engine."""
        self.console.muted = False  # A command that is repeated has gone another way.
        self._turn.release()
        try:
            with self._changed:
                self._answer = None
                self._become(READING)
                with suppress(KeyboardInterrupt), self._plain_ctrl_c():
                    while self._answer is None and not self._halting:
                        self._changed.wait(_GLANCE)
                answer = self._answer
                self._become(RUNNING)
        finally:
            self._turn.acquire()
        if answer is not None:
            self.console.show("input", answer + "\n")
            return answer + "\n"
        if self.engine.memory.matching:  # a match must not be broken off, so the input just ends
            return ""
        raise KeyboardInterrupt

    def _execute(self, text: str) -> None:
        for command in commands_in(text + "\n"):  # If one is unfinished, running it says so.
            if command.text.strip() == "(reload)" and not has_own(self.engine, "reload"):
                self._reload()
                continue
            self.console.show_line("command", PROMPT + command.text.strip())
            only_runs = bool(_ONLY_RUNS.fullmatch(command.text))
            self._rewinder.perform(partial(self._run, command), only_runs)

    def _run(self, command: Command) -> None:
        self._step(command.text, partial(command.run, self.engine))
        while self._input.has_more:  # after (batch)
            self.engine.write(PROMPT)
            self._input.fill(following := Command())
            following.add("\n")
            if following.started:
                self._step(following.text, partial(following.run, self.engine))

    def _travel(self, direction: str) -> None:
        self.console.show_line("command", f"{PROMPT}({direction})")
        if not (self.environment.undo() if direction == "undo" else self.environment.redo()):
            self.console.show_line("warning", f"There is nothing to {direction}.")

    def _go_back(self, number: str) -> None:
        fired = next((one for one in self.log.firings if str(one.number) == number), None)
        if not (fired and fired.moment and fired.moment.is_kept and self.engine.history):
            self.console.show_line("warning", f"The history does not reach to firing {number}.")
            return
        self.console.muted = True
        try:
            is_same = self._rewinder.go_before(fired)
        finally:
            self.console.muted = False
        if is_same:
            self.console.show_line("command", f"Back to before firing {number}. Undo returns.")
        else:
            self.console.show_line(
                "warning", "The program went another way this time. Undo returns."
            )

    def _reload(self) -> None:
        from ..live.reloading import reload

        self.console.show_line("command", f"{PROMPT}(reload)")
        if self._facts:
            self._facts.read_again()
        if reload(self.engine, self._files):
            self.console.show_line("output", "Reloaded. The facts are kept; Reset starts afresh.")

    # The rest is called on the server's threads.

    def _start(self, job: Callable[[], None]) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: self.status == IDLE, _GLANCE):
                raise Refused("A command is still running. Halt it first.")
            self._job = job
            self._become(RUNNING)

    def command(self, text: str) -> None:
        self._start(partial(self._execute, text))

    def undo(self) -> None:
        self._start(partial(self._travel, "undo"))

    def redo(self) -> None:
        self._start(partial(self._travel, "redo"))

    def back(self, number: str) -> None:
        self._start(partial(self._go_back, number))

    def reload(self) -> None:
        self._start(self._reload)

    def answer(self, line: str) -> None:
        with self._changed:
            if self.status != READING:
                raise Refused("The program is not waiting for input.")
            self._answer = line
            self._become(RUNNING)

    def halt(self) -> None:
        """Stop the command at the next safe place, as Ctrl-C would."""
        with self._changed:
            if self.status not in (RUNNING, READING) or self._halting:
                return
            self._halting = True
            if self._interruptible and self.status == RUNNING:
                _thread.interrupt_main()
            elif self.engine.runner.running:
                self.engine.runner.halt()
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self.halt()
            self._changed.notify_all()

    def await_news(self, version: int) -> tuple[int, str]:
        """The version and status, once they differ from a version or output may have come."""
        with self._changed:
            patience = _GLANCE if self.status == RUNNING else _LONGEST_WAIT
            self._changed.wait_for(lambda: self.version != version, patience)
            return self.version, self.status

    @contextmanager
    def looking(self) -> Iterator[bool]:
        """Say whether the engine is at rest. If so, it stays so for the block."""
        got = self._turn.acquire(timeout=_GLANCE / 2)
        try:
            yield got and self.status != CLOSED and not self.engine.memory.matching
        finally:
            if got:
                self._turn.release()
