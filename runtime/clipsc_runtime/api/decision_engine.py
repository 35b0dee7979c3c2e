"""The engine of one `decide`, which is used again for the next where no call could tell."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from ..constructs.definitions import Global
from ..engine.engine import Engine
from ..io.recording import Recording
from ..language.errors import Exit
from ..records.incoming import Batch
from ..records.outgoing import all_records
from .awaitables import refusing_awaitables
from .calls import Reports, guarded, raising
from .decision import Decision, Details, with_details
from .errors import CLIPSError
from .handles import Handle

if TYPE_CHECKING:
    from ..program import Program
    from ..steps.making import StepMaker
    from ..steps.run_log import RunLog

Functions = Mapping[str, Callable[..., object]]
Prepare = Callable[[Engine], Sequence[Batch]]  # converts the records, once the engine is reset


class DecisionEngine:
    """A loaded engine, and what it takes to make it as good as new after a decision."""

    def __init__(self, program: Program, functions: Functions, timeout: float | None) -> None:
        env = self.env = Engine(program.dialect)
        problem = "the program reads from the keyboard, but `decide` has no input"
        self.console = Recording("decide", "RECORDS6", f"{problem}; give the answers as records")
        self.firings: list[str] = []
        self.is_spoilt = False  # whether a later call might tell it from a new one
        self.tools: tuple[RunLog, StepMaker] | None = None  # for the calls that are explained
        self._is_loading = True
        env.routers.add(self.console)
        env.runner.firings = self.firings
        self.supply(functions)
        with raising(env, timeout=timeout):
            env.pulse.expect_much()
            program.load(env)
        self._is_loading = False
        self.is_spoilt |= bool(env.routers.files)
        self.console.printed.clear()
        self._version, self._gensym = env.catalog.version, env.gensym_counter
        self._error_value = env.error_value
        self._globals = [(variable, variable.value) for variable in env.catalog.every(Global)]
        self._is_used = False

    def supply(self, functions: Functions) -> None:
        for name, function in functions.items():
            self.env.externs[name] = self._watched(refusing_awaitables(function))

    def _watched(self, function: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            # A result may stay in a slot's default, and the host may keep or use a handle.
            if self._is_loading or any(map(_has_handle, arguments)):
                self.is_spoilt = True
            return function(*arguments)

        return call

    def seed(self, seed: int | None) -> None:
        """Start the random numbers as `(seed N)` does, or else from the system's."""
        agenda = self.env.agenda
        # A program that sets the random strategy counts no activations, but never comes here twice.
        if agenda.counts_activations or not self._is_used:
            if seed is None:
                agenda.position()  # so that the activations until now have had their numbers
                agenda.random.seed_from_system()
            else:
                agenda.seed(seed)
        self._is_used = True

    def decide(self, prepare: Prepare, limit: int) -> Decision | None:
        """None after an error that has been reported."""
        env = self.env
        try:
            env.reset()
            for batch in prepare(env):
                batch.assert_all(env)
            if not env.captured_errors:
                env.runner.run(limit)
        finally:
            if env.routers.files or env.routers.dribble:
                env.routers.exit(0)
        if env.captured_errors:
            return None
        decision = Decision(all_records(env), self.firings[:], "".join(self.console.printed))
        return with_details(decision, Details(complete=False)) if env.runner.at_limit else decision

    def clear(self, timeout: float | None) -> bool:
        """Forget the decision. False if a later call might tell this engine from a new one."""
        env = self.env
        if self.is_spoilt or env.cool is not None or env.catalog.version != self._version:
            return False
        env.externs.clear()
        reports: Reports = []
        try:
            # Not left to the next reset: a retraction can run the tests of a rule with a `not`.
            with guarded(env, reports, timeout=timeout):
                env.network.shut()
                env.memory.clear()
        except (CLIPSError, Exit):
            return False
        env.gensym_counter, env.error_value = self._gensym, self._error_value
        for variable, value in self._globals:
            variable.value = value
        self.firings.clear()
        self.console.printed.clear()
        return not (reports or env.routers.files or env.cool)


def _has_handle(value: object) -> bool:
    return any(map(_has_handle, value)) if type(value) is tuple else isinstance(value, Handle)
