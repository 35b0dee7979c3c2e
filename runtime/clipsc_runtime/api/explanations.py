"""Asking why a rule does not fire."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from ..constructs.definitions import Rule
from ..engine.compiler_hook import compiler
from .base import Base
from .turns import taking_turns


class Condition(Protocol):
    """A rule's condition. `matches` counts the partial matches that get past it."""

    text: str
    line: int
    matches: int
    branch: int


class WhyNot(Protocol):
    """Why a rule does not fire. Its `str` is the text."""

    conditions: Sequence[Condition]


@taking_turns("_engine")
class ExplanationsPart(Base):
    def why_not(self, name: str) -> WhyNot:
        """Why the rule of this name does not fire, or raise LookupError. Nothing changes."""
        rule = self._engine.catalog.look_up(Rule.kind, name)
        if rule is None:
            hint = self._engine.catalog.suggestion(Rule.kind, name)
            raise LookupError(f"there is no defrule `{name}`{hint}")
        with self._raising():
            answer: WhyNot = compiler("explaining").why_not(self._engine, rule)
        return answer
