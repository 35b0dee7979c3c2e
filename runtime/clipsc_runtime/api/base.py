"""What the parts of an `Environment` share."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, ClassVar

from ..engine.engine import Engine
from ..io.host import Access, RestrictedHost
from .calls import guarded, raising

if TYPE_CHECKING:
    from ..program import Program


class Base:
    """The base of the mixins, one for each subject, from which `Environment` is made."""

    _program: ClassVar[Program | None] = None  # what a generated module's subclass loads
    _engine: Engine

    @property
    def restricted(self) -> bool:
        """Whether CLIPS code is refused `system` and all files."""
        return isinstance(self._engine.routers.host, RestrictedHost)

    def _granting(
        self, access: Access, path: str | os.PathLike[str]
    ) -> AbstractContextManager[None]:
        return self._engine.routers.host.granting(access, path)

    def _raising(self) -> AbstractContextManager[None]:
        return raising(self._engine)

    def _guarded(self) -> AbstractContextManager[None]:
        return guarded(self._engine)
