"""Facts and templates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .conversion import Addressed

if TYPE_CHECKING:
    from ..engine import Engine


class Fact(Addressed):
    """A fact of an environment."""

    def __init__(self, env: Engine, fact: Any) -> None:
        self._env, self._thing = env, fact


class Template:
    """The shape of some facts."""

    def __init__(self, env: Engine, template: Any) -> None:
        self._env, self._thing = env, template


def wrap_fact(env: Engine, fact: Any) -> Fact:
    return Fact(env, fact)
