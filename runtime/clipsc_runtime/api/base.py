"""What the parts of an `Environment` share."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, ClassVar

from ..engine import Engine
from .errors import guarded, raising

if TYPE_CHECKING:
    from ..program import Program


class Base:
    _program: ClassVar[Program | None] = None
    _engine: Engine

    def _raising(self) -> AbstractContextManager[None]:
        return raising(self._engine)

    def _guarded(self) -> AbstractContextManager[None]:
        return guarded(self._engine)
