"""The Python interface to an environment, with clipspy's names."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from . import facts, values
from .api.agenda import AgendaPart
from .api.classes import ClassesPart
from .api.errors import CLIPSError as CLIPSError
from .api.externs import ExternsPart
from .api.functions import FunctionsPart
from .api.instances import InstancesPart
from .api.modules import ModulesPart
from .api.state import StatePart
from .engine import Engine, compiler
from .library.fact_files import load_facts
from .library.facts import assert_string
from .process import headroom
from .values import Value, string, text_of

if TYPE_CHECKING:
    pass


class Symbol(str):
    """A CLIPS symbol, as opposed to a string."""

    __slots__ = ()


class InstanceName(Symbol):
    """The name of an instance, without its brackets."""

    __slots__ = ()


class Fact:
    """A fact of an environment."""

    def __init__(self, fact: facts.Fact) -> None:
        self._fact = fact

    def __str__(self) -> str:
        return self._fact.text()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fact) and other._fact is self._fact

    def __hash__(self) -> int:
        return hash(self._fact)

    @property
    def index(self) -> int:
        return self._fact.index

    def __getitem__(self, key: Any) -> Any:
        """The value of a slot, by its name, or of an ordered fact's field, by its position."""
        template = self._fact.template
        return _to_python(self._fact.values[key if template.implied else template.positions[key]])


def _to_python(value: Value) -> Any:
    kind = type(value)
    if kind is tuple:
        return tuple(map(_to_python, value))
    if kind is values.InstanceName:
        return InstanceName(value)
    converters: dict[type, Any] = {
        str: Symbol,
        bytes: text_of,
        values.WholeFloat: float,
        facts.Fact: Fact,
    }
    return converters[kind](value) if kind in converters else value


class Environment(
    AgendaPart, ModulesPart, FunctionsPart, ClassesPart, InstancesPart, StatePart, ExternsPart
):
    """Constructs, facts and an agenda. Two environments share nothing."""

    def __init__(self) -> None:
        program = self._program
        self._engine = Engine(program.dialect) if program else Engine()
        if program:
            with self._raising():
                program.load(self._engine)

    def reset(self) -> None:
        """Retract all facts, give the globals their first values, and assert the deffacts."""
        with self._raising():
            self._engine.reset()

    def run(self, limit: int | None = None) -> int:
        """Fire at most `limit` rules, and say how many fired. An error is printed, and stops it."""
        with headroom:
            return self._engine.runner.run(-1 if limit is None else limit)

    def facts(self) -> Iterator[Fact]:
        """The facts, by index."""
        return map(Fact, self._engine.memory.facts())

    def assert_string(self, string: str) -> Any:
        """Assert the fact that a string spells, and give it."""
        with self._raising():
            fact = assert_string(self._engine, values.string(string))
        return _to_python(fact)

    def load(self, path: str | os.PathLike[str]) -> None:
        """Define the constructs of a file."""
        with self._raising():
            compiler().load(self._engine, os.fspath(path))

    def load_facts(self, facts: str | os.PathLike[str]) -> None:
        """Assert the facts of a file."""
        with self._raising():
            load_facts(self._engine, string(os.fspath(facts)))

    def build(self, construct: str) -> None:
        """Define the constructs that a string spells."""
        with self._raising():
            compiler().build(self._engine, construct)

    def eval(self, expression: str) -> Any:
        """The value of an expression."""
        with self._raising():
            value = compiler().evaluate(self._engine, expression)[0]
        return _to_python(value)
