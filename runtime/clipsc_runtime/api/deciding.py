"""`decide`: a reset, the records and a run, in an environment that no other call sees."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Global
from ..engine.engine import Engine
from ..io.recording import Recording
from ..language.errors import Exit
from ..records.incoming import prepare_records
from ..records.outgoing import all_records
from ..records.sources import Nested, nested_pairs
from ..records.warnings import Warnings
from ..stack.pulse import seconds_of
from .awaitables import refusing_awaitables
from .calls import Reports, failure, guarded, raising
from .decision import Decision
from .errors import CLIPSError, refusal
from .handles import Handle
from .top_level_settings import top_level_settings

if TYPE_CHECKING:
    from ..program import Program

Functions = Mapping[str, Callable[..., object]]
_MOST_IDLE: Final = 16


class _PooledEngine:
    """A loaded engine, and what it takes to make it as good as new after a decision."""

    def __init__(self, program: Program, functions: Functions, timeout: float | None) -> None:
        env = self.env = Engine(program.dialect)
        problem = "the program reads from the keyboard, but `decide` has no input"
        self.console = Recording("decide", "RECORDS6", f"{problem}; give the answers as records")
        self.firings: list[str] = []
        self.is_spoilt = False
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

    def decide(
        self,
        records: Mapping[str, Any],
        limit: int,
        ignore_extra: bool,
        nested: Nested,
        warnings: Warnings,
    ) -> Decision | None:
        """None after an error that has been reported."""
        env = self.env
        try:
            env.reset()
            batches = prepare_records(env, records, ignore_extra, nested, warnings)
            for batch in batches:
                batch.assert_all(env)
            if not env.captured_errors:
                env.runner.run(limit)
        finally:
            if env.routers.files or env.routers.dribble:
                env.routers.exit(0)
        if env.captured_errors:
            return None
        return Decision(all_records(env), self.firings[:], "".join(self.console.printed))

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


class Decider:
    """Decides for one program. Loading takes longer than most decisions, so engines are kept."""

    def __init__(self, program: Program, stacklevel: int) -> None:
        """`stacklevel` is that of the user's call, for a warning from `decide` here."""
        self._program, self._stacklevel = program, stacklevel
        self._settings = list(top_level_settings(program))
        self._idle: deque[_PooledEngine] = deque(maxlen=_MOST_IDLE)  # whose `pop` is atomic

    def decide(
        self,
        records: Mapping[str, Any],
        limit: int | None,
        timeout: float | None,
        functions: Functions | None,
        ignore_extra: bool,
        seed: int | None,
        nested: Mapping[str, str] | None,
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
        try:
            pooled = self._take(_checked(functions), timeout)
            pooled.seed(seed)
            with guarded(pooled.env, reports, timeout=timeout):
                decision = pooled.decide(records, most, ignore_extra, paths, warnings)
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

    def _take(self, functions: Functions, timeout: float | None) -> _PooledEngine:
        try:
            pooled = self._idle.pop()
        except IndexError:
            pooled = None
        if pooled is None:
            return _PooledEngine(self._program, functions, timeout)
        pooled.supply(functions)
        return pooled


def _checked(functions: Functions | None) -> Functions:
    if functions is None:
        return {}
    if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
        raise TypeError(f"expected a mapping from names to functions, but got {functions!r}")
    return functions
