"""The Python interface to an environment, with clipspy's names."""

from __future__ import annotations

import os
from time import monotonic
from typing import Any

from .api.agenda import AgendaPart
from .api.calls import Reports, conclude, guarded, raising
from .api.classes import ClassesPart
from .api.conversion import to_python
from .api.errors import refusal
from .api.explanations import ExplanationsPart
from .api.externs import ExternsPart
from .api.functions import FunctionsPart
from .api.goals import GoalsPart
from .api.history import HistoryPart
from .api.instances import InstancesPart
from .api.memory import FactsPart
from .api.modules import ModulesPart
from .api.records import RecordsPart
from .api.routers import RoutersPart
from .api.state import StatePart
from .api.turns import out_of_turn, taking_turns
from .engine.compiler_hook import compiler
from .engine.engine import Engine
from .io.decoding import encoding_name
from .io.whole_files import read_file
from .language.dialects import DIALECTS, MODERN, Dialect
from .language.errors import ClipsError, Stopped
from .language.values import string
from .stack.pulse import seconds_of
from .stack.stopping import Stop


@taking_turns("_engine")
class Environment(
    FactsPart,
    AgendaPart,
    ModulesPart,
    FunctionsPart,
    ClassesPart,
    InstancesPart,
    RoutersPart,
    StatePart,
    ExternsPart,
    HistoryPart,
    ExplanationsPart,
    GoalsPart,
    RecordsPart,
):
    """Constructs, facts and an agenda. Two environments share nothing.

    In a `restricted` one, CLIPS code is refused `system` and all files. These methods are not.
    A `strict` one raises CLIPSError for any error in a call, where others print some and go on.
    With a `timeout`, each call that takes more seconds raises the error LIMIT5.
    `dialect` is "6.4" or "6.3". `encoding` is that of the files that are not in Unicode.
    """

    def __init__(
        self,
        *,
        restricted: bool = False,
        strict: bool = False,
        timeout: float | None = None,
        dialect: str | None = None,
        encoding: str | None = None,
    ) -> None:
        program = self._program
        env = self._engine = Engine(
            _dialect(dialect, program.dialect if program else None), restricted
        )
        try:
            env.code_page = None if encoding is None else encoding_name(encoding)
        except ClipsError as problem:
            raise refusal(problem.code, problem.message) from None
        env.strict, env.timeout = bool(strict), seconds_of(timeout)
        env.agenda.random.start_for_environment()
        if program:
            with self._raising():
                env.pulse.expect_much()
                program.load(env)

    def load(self, path: str | os.PathLike[str], binary: bool = False) -> None:
        """Define the constructs of a file. A `binary` one, which `save` wrote, replaces all."""
        with self._raising(), self._granting("read", path):
            self._engine.pulse.expect_much()
            if binary:
                from .library.construct_files import bload

                bload(self._engine, string(os.fspath(path)))
            else:
                compiler().load(self._engine, os.fspath(path))

    def save(self, path: str | os.PathLike[str], binary: bool = False) -> None:
        """Write the constructs to a file: as CLIPS text, or as the image that `bsave` writes."""
        from .library.construct_files import bsave, save

        with self._raising(), self._granting("write", path):
            (bsave if binary else save)(self._engine, string(os.fspath(path)))

    def batch_star(self, path: str | os.PathLike[str]) -> None:
        """Run the commands of a file. Their errors are printed; an unreadable file raises."""
        from .library.batch_files import batch_silently

        with self._raising(), self._granting("read", path):
            read_file(self._engine, os.fspath(path))
        with self._guarded(), self._granting("read", path):
            batch_silently(self._engine, string(os.fspath(path)))

    def build(self, construct: str) -> None:
        """Define the constructs that a string spells."""
        if not construct.strip():
            raise refusal("CSTRCPSR1", "expected a construct, but the text is empty")
        if self._engine.memory.matching:
            raise refusal("CSTRCPSR4", "a construct cannot be defined while patterns are matched")
        with raising(self._engine, construct):
            compiler().build(self._engine, construct)

    def eval(self, expression: str) -> Any:
        """The value of an expression. An error that stops it raises, and any other is printed."""
        env, value, succeeded = self._engine, None, False
        reports: Reports = []
        with guarded(env, reports, expression):
            value, succeeded = compiler().evaluate(env, expression)
        conclude(env, reports, succeeded)
        return to_python(env, value)

    def reset(self) -> None:
        """Go back to the first facts, instances and globals. An error is printed, and stops it."""
        with guarded(self._engine, step="(reset)"):
            # Dropping what a run has left that took all its time may take as long again.
            self._engine.reset(emptied=self._engine.pulse.restart_clock)

    def clear(self) -> None:
        """Remove all constructs, facts and instances. Routers and Python functions stay."""
        with raising(self._engine, "(clear)"):
            self._engine.clear()

    @out_of_turn
    def run(
        self, limit: int | None = None, check: bool = False, *, timeout: float | None = None
    ) -> int:
        """Fire at most `limit` rules, and say how many fired.

        An error stops the run, and is printed. With `check`, any error is raised as a CLIPSError
        instead, whose cause is the exception of a Python function, if there was one.
        A `timeout`, in seconds, takes the place of the environment's.
        """
        env, fired = self._engine, 0
        call = raising if check else guarded
        with call(env, step="(run)", timeout=seconds_of(timeout)):
            fired = env.runner.run(-1 if limit is None else limit)
        return fired  # noqa: RET504 (the block may end in an error that is only printed)

    @out_of_turn
    def halt(self) -> None:
        """Make the run that is under way return, as `(halt)` does. Any thread may call this."""
        env = self._engine
        if env.runner.running:
            env.pulse.request(Stop(Stopped(), monotonic()))


def _dialect(name: str | None, built_for: Dialect | None) -> Dialect:
    if name is None:
        return built_for or MODERN
    if name not in DIALECTS:
        raise ValueError(f"dialect must be {' or '.join(map(repr, DIALECTS))}, not {name!r}")
    if built_for and built_for.name != name:
        message = f"this module was built for CLIPS {built_for.name}"
        raise ValueError(f"{message}: build it again with --dialect {name}")
    return DIALECTS[name]


def engine_of(environment: Environment) -> Engine:
    """For clipsc's own tools. It is no method, since those of an `Environment` are all public."""
    return environment._engine


def wrap_engine(engine: Engine) -> Environment:
    """The Python interface to an engine that exists already."""
    environment = object.__new__(Environment)
    environment._engine = engine
    return environment
