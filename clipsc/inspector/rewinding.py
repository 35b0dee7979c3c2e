"""Goes back to just before a firing: to the state before its command, and then on to there.

The history holds only the states between commands, since one for each firing would cost too much.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple
from weakref import ref

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.history.firings import Fired, FiringLog
from clipsc_runtime.history.timeline import UndoStep


class _RecordedCommand(NamedTuple):
    """A command, with all that it takes to do the same again."""

    start: ref[UndoStep]  # It lasts for as long as the history needs it.
    action: Callable[[], None]
    answers: list[str]
    only_runs: bool


class Moment(NamedTuple):
    """A point to rewind to: a number of firings into one of a command's runs."""

    command: _RecordedCommand
    run: int
    fired: int
    reaches_out: bool  # whether the way there may have used files, programs or Python functions

    @property
    def is_kept(self) -> bool:
        return self.command.start() is not None


class _MomentReached(KeyboardInterrupt):
    """Ends a command where Halt could have."""


class Rewinder:
    """Commands go through `perform`, and each of their runs begins with `before_run`."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.log = FiringLog(env, self._moment)
        self._command: _RecordedCommand | None = None
        self._goal: Moment | None = None
        self._runs = self._answered = self._side_effects = 0
        self._had_files = False

    def perform(self, action: Callable[[], None], only_runs: bool = False) -> None:
        history = self.env.history
        if history is None:
            self._play(None, action)
        else:
            history.recorder.log = self.log
            self._play(_RecordedCommand(ref(history.present()), action, [], only_runs), action)

    def _play(self, command: _RecordedCommand | None, action: Callable[[], None]) -> None:
        routers = self.env.routers
        self._command, self._runs, self._answered = command, 0, 0
        self._side_effects, self._had_files = (
            routers.host.side_effects,
            bool(routers.files or routers.dribble),
        )
        try:
            action()
        finally:
            self._command = self._goal = None
            if self.env.history is None:
                self.log.clear()

    def _moment(self) -> Moment | None:
        env, command, fired = self.env, self._command, self.env.runner.fired - 1
        if command is None:
            return None
        has_hosts = bool(env.externs) or env.routers.has_hosts
        outside = (
            has_hosts or self._had_files or env.routers.host.side_effects != self._side_effects
        )
        return Moment(command, self._runs, fired, outside and bool(fired or not command.only_runs))

    def answer(self, ask: Callable[[], str]) -> str:
        """The line that was read here before, or else a new one."""
        if self._command is None:
            return ask()
        answers = self._command.answers
        if self._answered == len(answers):
            answers.append(ask())
        self._answered += 1
        return answers[self._answered - 1]

    def before_run(self) -> None:
        goal = self._goal
        if goal is not None and goal.run == self._runs + 1:
            self._goal = None
            self.env.runner.run(goal.fired)
            raise _MomentReached
        self._runs += 1

    def go_before(self, fired: Fired) -> bool:
        """Say whether the program went the same way again. The moment must be kept."""
        moment, history = fired.moment, self.env.history
        assert history is not None
        expected = self._course(fired.number)
        with history.revisiting(moment.command.start(), f"back to before firing {fired.number}"):
            self._goal = moment
            try:
                self._play(moment.command, moment.command.action)
            except _MomentReached:
                course = self._course(fired.number)  # It may reach further back than the other.
                return course[: len(expected)] == expected and self._is_next(fired)
        return False

    def _course(self, end: int) -> list[tuple[int, str]]:
        return [(one.number, one.rule) for one in reversed(self.log.firings) if one.number < end]

    def _is_next(self, fired: Fired) -> bool:
        waiting = (self.env.agenda.peek(module) for module in reversed(self.env.focus.modules))
        match = next(filter(None, waiting), None)
        return match is not None and match.node.rule.full_name == fired.rule
