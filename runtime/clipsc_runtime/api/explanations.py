"""Asking why a rule does not fire."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

from ..constructs.definitions import Rule
from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from .base import Base
from .calls import raising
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

    def as_dict(self) -> dict[str, Any]:
        """The same for a program, ready for `json.dumps`."""


def why_not(env: Engine, name: str) -> WhyNot:
    rule = env.catalog.look_up(Rule.kind, name)
    if rule is None:
        raise LookupError(f"there is no defrule `{name}`{env.catalog.suggestion(Rule.kind, name)}")
    with raising(env):
        answer: WhyNot = compiler("explaining").why_not(env, rule)
    return answer


@taking_turns("_engine")
class ExplanationsPart(Base):
    def why_not(self, name: str) -> WhyNot:
        """Why the rule of this name does not fire, or raise LookupError. Nothing changes."""
        return why_not(self._engine, name)
