"""Backward chaining."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..engine.compiler_hook import compiler
from .base import Base
from .conversion import to_python
from .turns import taking_turns


class Answer:
    """One solution of a goal: its variables by name in `bindings`, and its `proof`."""

    __slots__ = ("bindings", "proof")

    def __init__(self, bindings: dict[str, Any], proof: Any) -> None:
        self.bindings = bindings
        self.proof = proof

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self.bindings}"


@taking_turns("_engine")
class GoalsPart(Base):
    def prove(self, goal: str) -> Iterator[Answer]:
        """The answers to a pattern, each once and on demand. No fact changes, and no rule fires."""
        env = self._engine
        if not isinstance(goal, str):
            raise TypeError(f"a goal must be a str, not {type(goal).__name__}")
        with self._raising():
            search = compiler("goals.search").Search(env, goal)

        def answers() -> Iterator[Answer]:
            while True:
                with self._raising():
                    found = next(search.answers, None)
                if found is None:
                    return
                bindings = {name: to_python(env, value) for name, value in found[0].items()}
                yield Answer(bindings, found[1])

        return answers()
