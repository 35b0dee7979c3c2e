"""`--explain`: writes the steps of a run as JSON Lines, and keeps none of them."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, BinaryIO

from ..records.exports import Export, encoded
from .making import Step
from .recorder import StepRecorder

if TYPE_CHECKING:
    from ..engine.engine import Engine


class StepFile:
    """The file is opened at the first step, so that a run which is refused leaves an old one."""

    def __init__(self, env: Engine, target: Export) -> None:
        self._env, self._name = env, target.name
        # Standard output is taken now, before the program's own is sent elsewhere.
        self._target = os.dup(1) if target.path is None else target.path
        self._file: BinaryIO | None = None
        self._failure: OSError | None = None
        StepRecorder(env, self._write)

    def _opened(self) -> BinaryIO:
        if self._file is None:
            self._file = open(self._target, "wb")  # noqa: SIM115
        return self._file

    def _write(self, step: Step) -> None:
        try:
            self._opened().write(encoded([step]))
        except OSError as failure:  # A run must not go on unrecorded.
            self._failure = self._failure or failure
            self._env.runner.halt()

    def close(self, has_run: bool) -> None:
        """Report if any step could not be written. A run without a firing leaves an empty file."""
        try:
            if has_run or self._file is not None:
                self._opened().close()
        except OSError as failure:
            self._failure = self._failure or failure
        if self._failure is not None:
            self._env.report("FILE1", f"cannot write `{self._name}`: {self._failure.strerror}")
