"""The steps that can be undone and redone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Final

from ..kernel import Fact
from ..language.errors import ClipsError
from ..stack import tracebacks
from .checkpoint import Checkpoint
from .derivations import Derivation
from .fingerprint import Variables, fingerprint
from .journal import Change, Firing, replay
from .recorder import Recorder

if TYPE_CHECKING:
    from ..engine.engine import Engine

_LABEL_WIDTH: Final = 72
_UNNAMED: Final = "a change from Python"


class UndoStep:
    """The state after a step: either a checkpoint, or the step `before` and a journal."""

    def __init__(self, label: str, variables: Variables) -> None:
        self.label = label
        self.variables = variables
        self.checkpoint: tuple[Checkpoint, dict[Any, Derivation]] | None = None
        self.before: UndoStep | None = None
        self.journal: list[Firing | Change] = []
        self.backlog = 0  # how much there is to replay from the checkpoint


def _is_busy(env: Engine) -> bool:
    busy = env.runner.running or env.resetting or env.memory.matching or any(env.commands)
    return busy or env.memory.delayed


def _require_idle(env: Engine, action: str) -> None:
    if _is_busy(env) or tracebacks.runs_construct(env):
        raise ClipsError("HISTORY2", f"{action} while constructs are in use: give it as a command")


def _shortened(label: str) -> str:
    line = " ".join(label.split())
    return line if len(line) <= _LABEL_WIDTH else line[: _LABEL_WIDTH - 3] + "..."


class History:
    """An engine's undo steps. `_past` ends with the present, and `_future` with the next redo."""

    def __init__(self, env: Engine, limit: int) -> None:
        self.env = env
        self.limit = limit
        self.depth = 0  # of the steps under way; only the outermost counts as one
        self.recorder = Recorder(env)
        self._past: list[UndoStep] = []
        self._future: list[UndoStep] = []
        self._fingerprint: list[Any] = []

    def start(self) -> None:
        """Begin to record, with the present state as the oldest."""
        self.env.listen(self.recorder)
        self._commit("")

    def keep(self, limit: int) -> None:
        """Change the limit, and forget the steps beyond it."""
        self.limit = limit
        del self._past[: -limit - 1], self._future[:-limit]

    @contextmanager
    def step(self, label: str) -> Iterator[None]:
        """Make one undo step of all that happens in the block."""
        if not self.depth:
            self._commit(_UNNAMED)
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1
            if not self.depth:
                self._commit(label)

    @contextmanager
    def outside_steps(self) -> Iterator[None]:
        """Set aside the step under way, so that each step inside the block counts as one."""
        depth, self.depth = self.depth, 0
        try:
            yield
        finally:
            self.depth = depth

    @contextmanager
    def ignoring_changes(self) -> Iterator[None]:
        """Make no step of a block that moves the engine's counters but changes nothing visible."""
        self._commit(_UNNAMED)
        yield
        self._fingerprint = fingerprint(self.env)
        self.recorder.begin(self._past[-1].backlog)

    def _commit(self, label: str) -> None:
        """Add an undo step for the changes since the last one, if there are any."""
        env, recorder = self.env, self.recorder
        if env.history is not self or _is_busy(env):
            return
        recorder.check_counters()
        step, present = UndoStep(_shortened(label), Variables.of(env)), fingerprint(env)
        if self._past and recorder.journal is not None and present == self._fingerprint:
            before = self._past[-1]
            if not recorder.journal and step.variables == before.variables:
                return
            step.before, step.journal = before, recorder.journal
            step.backlog = before.backlog + len(step.journal) + 1
        else:
            step.checkpoint = Checkpoint(env), dict(recorder.derivations)
            recorder.note_rules_changed()
        if recorder.log:
            recorder.log.keep(step)
        self._past.append(step)
        self._future.clear()
        del self._past[: -self.limit - 1]
        self._fingerprint = present
        recorder.begin(step.backlog)

    def _return_to(self, step: UndoStep) -> None:
        """Restore the checkpoint that a step rests on, and replay the journals since."""
        env, recorder = self.env, self.recorder
        journals, base = [], step
        while base.before is not None:
            journals.append(base.journal)
            base = base.before
        assert base.checkpoint is not None
        checkpoint, derivations = base.checkpoint
        checkpoint.restore()
        recorder.derivations = dict(derivations)
        env.listener = None
        try:
            entries = [entry for journal in reversed(journals) for entry in journal]
            replay(env, entries, recorder.derivations)
        finally:
            env.listener = recorder
        step.variables.restore(env)
        if recorder.log:
            recorder.log.return_to(step)
        self._fingerprint = fingerprint(env)
        recorder.note_rules_changed()
        recorder.begin(step.backlog)

    def undo(self) -> bool:
        _require_idle(self.env, "nothing can be undone")
        self._commit(_UNNAMED)
        if len(self._past) < 2:
            return False
        self._future.append(self._past.pop())
        self._return_to(self._past[-1])
        return True

    def redo(self) -> bool:
        _require_idle(self.env, "nothing can be redone")
        self._commit(_UNNAMED)
        if not self._future:
            return False
        self._past.append(self._future.pop())
        self._return_to(self._past[-1])
        return True

    def present(self) -> UndoStep:
        """The state that the engine is in, for `revisiting`."""
        self._commit(_UNNAMED)
        return self._past[-1]

    @contextmanager
    def revisiting(self, step: UndoStep, label: str) -> Iterator[None]:
        """Begin a new step by going to an earlier state, so that undo comes back from it."""
        _require_idle(self.env, "nothing can be undone")
        with self.step(label):
            self._return_to(step)
            self.recorder.give_up_journal()
            yield

    def savepoint(self) -> Callable[[], None]:
        """Give a function that restores the present state, and the present undo steps."""
        self._commit(_UNNAMED)
        limit, past, future = self.limit, self._past[:], self._future[:]

        def go_back() -> None:
            self.env.history, self.limit, self._past, self._future = self, limit, past, future
            self._return_to(past[-1])

        return go_back

    def undo_labels(self) -> list[str]:
        """The steps that can be undone, the next one first."""
        return [step.label for step in self._past[:0:-1]]

    def redo_labels(self) -> list[str]:
        """The steps that can be redone, the next one first."""
        return [step.label for step in reversed(self._future)]


def set_limit(env: Engine, limit: int) -> None:
    """Set how many undo steps are kept. With 0, forget them all and stop recording."""
    if limit < 0:
        raise ClipsError("HISTORY3", f"the number of steps must be 0 or more, but it is {limit}")
    history = env.history
    if history is not None and limit:
        history.keep(limit)
    elif history is not None or limit:
        _require_idle(env, "the history cannot be switched on or off")
        env.history = History(env, limit) if limit else None
        if env.history is None:
            env.listen(None)
        else:
            env.history.start()


def savepoint(env: Engine) -> Callable[[], None]:
    """Give a function that undoes, once, all that happens from now on, with or without history."""
    _require_idle(env, "nothing that may have to be undone can begin")
    if env.history is not None:
        return env.history.savepoint()
    checkpoint = Checkpoint(env)

    def go_back() -> None:
        env.history = env.listener = None
        checkpoint.restore()

    return go_back


def why(env: Engine, target: Fact | int) -> Derivation:
    """The derivation of a fact, or of the fact with an index."""
    if env.history is None:
        raise ClipsError("HISTORY1", "`why` needs the history: begin with (set-history 100)")
    fact = env.memory.find(target) if isinstance(target, int) else target
    if fact is None:
        raise ClipsError("PRNTUTIL1", f"there is no fact f-{target}")
    if not fact.alive:
        raise ClipsError("PRNTUTIL11", f"the fact {fact.label} has been retracted")
    return env.history.recorder.derivation(fact)
