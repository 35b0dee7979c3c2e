"""Saving an environment's state, and copying or pickling the whole environment."""

from __future__ import annotations

import os
from typing import Any, Self

from ..engine.engine import Engine
from ..io.whole_files import read_file, write_file
from ..language.dialects import DIALECTS
from .base import Base
from .handles import CopiedHandles
from .turns import taking_turns


@taking_turns("_engine")
class StatePart(Base):
    def save_state(self, path: str | os.PathLike[str]) -> None:
        """Write all that `load_state` needs to go on from here with the same firings.

        That is the facts, instances, globals, agenda, focus, logical support and settings, but not
        the constructs. A failure raises CLIPSError, and leaves an old file as it was.
        """
        from ..state.snapshot import capture

        name = os.fsdecode(path)
        with self._raising(), self._granting("write", name):
            write_file(self._engine, name, capture(self._engine))

    def load_state(self, path: str | os.PathLike[str]) -> None:
        """Replace the state by one that `save_state` wrote for the same constructs.

        No CLIPS code runs. A damaged file, or one of another program, raises CLIPSError and leaves
        the environment as it was.
        """
        from ..state.snapshot import restore

        name = os.fsdecode(path)
        with self._raising(), self._granting("read", name):
            content = read_file(self._engine, name)
            if content is not None:
                restore(self._engine, content, f"`{name}`")

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle carries the constructs' source, so it does not need a generated module."""
        kind = type(self)
        if kind.__dict__.get("_program") is not None:  # a generated module's own class
            kind = kind.__mro__[1]
        return object.__new__, (kind,), self._packed(stays=False)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__setstate__(self._packed(stays=True))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        from copy import deepcopy

        twin = memo[id(self)] = object.__new__(type(self))
        twin.__setstate__(deepcopy(self._packed(stays=True), memo))
        CopiedHandles.of(self._engine, memo).arrive(twin._engine)
        return twin

    def _packed(self, stays: bool) -> dict[str, Any]:
        from ..state.copying import pack

        with self._raising():
            packed = pack(self._engine, self._program if stays else None, stays)
        attributes = {name: value for name, value in vars(self).items() if name != "_engine"}
        packed["restricted"] = self.restricted
        packed["strict"], packed["timeout"] = self._engine.strict, self._engine.timeout
        return packed | {"externs": dict(self._engine.externs), "attributes": attributes}

    def __setstate__(self, packed: dict[str, Any]) -> None:
        from ..state.copying import unpack

        vars(self).update(packed["attributes"])
        self._engine = Engine(DIALECTS[packed["dialect"]], packed.get("restricted", False))
        self._engine.externs.update(packed["externs"])
        with self._raising():
            self._engine.pulse.expect_much()
            unpack(self._engine, packed, self._program)
        self._engine.strict = packed.get("strict", False)
        self._engine.timeout = packed.get("timeout")
