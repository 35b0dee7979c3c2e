"""Undoing and redoing steps, and asking where a fact came from."""

from __future__ import annotations

from operator import index
from typing import TYPE_CHECKING

from .base import Base
from .facts import Fact
from .turns import taking_turns

if TYPE_CHECKING:
    from ..history.derivations import Derivation


@taking_turns("_engine")
class HistoryPart(Base):
    def set_history(self, steps: int) -> None:
        """Keep so many steps for `undo`, and record what `why` needs. 0, the default, is off."""
        from ..history.timeline import set_limit

        steps = index(steps)
        with self._raising():
            set_limit(self._engine, steps)

    def undo(self) -> bool:
        """Go back to before the last step, and say whether there was one."""
        history = self._engine.history
        with self._raising():
            undone = history is not None and history.undo()
        return undone  # noqa: RET504 (the block may end in an error)

    def redo(self) -> bool:
        """Take the last undone step again, and say whether there was one. No action runs."""
        history = self._engine.history
        with self._raising():
            redone = history is not None and history.redo()
        return redone  # noqa: RET504 (the block may end in an error)

    def why(self, fact: Fact | int) -> Derivation:
        """The tree of rules and facts that led to a fact, or to the one with an index.

        It has `fact`, `rule`, `origin` and `premises`, and its `str` is the text. It needs
        `set_history`.
        """
        from ..history.timeline import why

        if isinstance(fact, Fact) and fact._env is not self._engine:
            raise ValueError("the fact belongs to another environment")
        target = fact._thing if isinstance(fact, Fact) else index(fact)
        with self._raising():
            derivation = why(self._engine, target)
        return derivation  # noqa: RET504 (the block may end in an error)
