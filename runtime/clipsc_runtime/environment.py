"""The Python interface to an environment, with clipspy's names."""

from __future__ import annotations

import os
from typing import Any

from .api.agenda import AgendaPart
from .api.classes import ClassesPart
from .api.conversion import to_python
from .api.errors import Reports, conclude, guarded, refusal
from .api.explanations import ExplanationsPart
from .api.externs import ExternsPart
from .api.functions import FunctionsPart
from .api.goals import GoalsPart
from .api.history import HistoryPart
from .api.instances import InstancesPart
from .api.memory import FactsPart
from .api.modules import ModulesPart
from .api.routers import RoutersPart
from .api.state import StatePart
from .engine.compiler_hook import compiler
from .engine.engine import Engine
from .io.whole_files import read_file
from .language.dialects import MODERN
from .language.values import string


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
):
    """Constructs, facts and an agenda. Two environments share nothing.

    In a `restricted` one, CLIPS code is refused `system` and all files. These methods are not.
    """

    def __init__(self, *, restricted: bool = False) -> None:
        program = self._program
        self._engine = Engine(program.dialect if program else MODERN, restricted)
        if program:
            with self._raising():
                program.load(self._engine)

    def load(self, path: str | os.PathLike[str], binary: bool = False) -> None:
        """Define the constructs of a file. A `binary` one, which `save` wrote, replaces all."""
        with self._raising(), self._granting("read", path):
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
        with self._engine.step(construct), self._raising():
            compiler().build(self._engine, construct)

    def eval(self, expression: str) -> Any:
        """The value of an expression. An error that stops it raises, and any other is printed."""
        env, value, succeeded = self._engine, None, False
        reports: Reports = []
        with env.step(expression), guarded(env, reports):
            value, succeeded = compiler().evaluate(env, expression)
        conclude(env, reports, succeeded)
        return to_python(env, value)

    def reset(self) -> None:
        """Go back to the first facts, instances and globals. An error is printed, and stops it."""
        with self._engine.step("(reset)"), self._guarded():
            self._engine.reset()

    def clear(self) -> None:
        """Remove all constructs, facts and instances. Routers and Python functions stay."""
        with self._engine.step("(clear)"), self._raising():
            self._engine.clear()

    def run(self, limit: int | None = None, check: bool = False) -> int:
        """Fire at most `limit` rules, and say how many fired.

        An error stops the run, and is printed. With `check`, any error is raised as a CLIPSError
        instead, whose cause is the exception of a Python function, if there was one.
        """
        runner, fired = self._engine.runner, 0
        with self._engine.step("(run)"), self._raising() if check else self._guarded():
            fired = runner.run(-1 if limit is None else limit)
        return fired  # noqa: RET504 (the block may end in an error that is only printed)


def engine_of(environment: Environment) -> Engine:
    """For clipsc's own tools. It is no method, since those of an `Environment` are all public."""
    return environment._engine


def wrap_engine(engine: Engine) -> Environment:
    """The Python interface to an engine that exists already."""
    environment = object.__new__(Environment)
    environment._engine = engine
    return environment
