"""Ctrl-C that leaves an environment usable.

Python raises KeyboardInterrupt wherever it happens to be, which may be half way through linking a
partial match. Here the signal only starts a trace, which raises it at the next safe place. Until
the signal comes, running code pays nothing.
"""

from __future__ import annotations

# `signal` wraps this in enums, at a cost that shows in each short call from Python.
import _signal as signal  # type: ignore[import-not-found]
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, Any, Final

from .streams import Keyboard

if TYPE_CHECKING:
    from .engine import Engine

_GRACE: Final = 0.1  # seconds for a rule to finish its actions, so that a run halts between firings
_PATIENCE: Final = 1.0  # seconds without a safe place, after which a further Ctrl-C counts
_ADVICE: Final = b"\nThis cannot halt safely yet. Press Ctrl-C again to give up the environment.\n"


class Abandoned(KeyboardInterrupt):
    """The user would not wait for a safe place. The environment must not be used again."""


def _runs_actions(frame: FrameType) -> bool:
    """Whether this is a generated closure, and not the function that links one."""
    return "__clips_program__" in frame.f_globals and "<locals>" in frame.f_code.co_qualname


class _Interrupt:
    """One request to stop, from the signal until a safe place."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.since: float | None = None
        self._advised = False

    def receive(self, _signal: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        if self.since is None:
            self.since = now
        elif now - self.since > _PATIENCE:
            if self._advised:
                raise Abandoned
            self._advised = True
            os.write(2, _ADVICE)  # sys.stderr may be in the middle of a write
        if self.env.runner.running:
            self.env.runner.halt()
        waits = frame is not None and isinstance(frame.f_locals.get("self"), Keyboard)
        if waits and not self.env.memory.matching:
            raise KeyboardInterrupt
        while frame is not None:
            if _runs_actions(frame):
                frame.f_trace = self._step
            frame = frame.f_back
        sys.settrace(self._enter)

    def _enter(self, frame: FrameType, _event: str, _argument: object) -> Any:
        return self._step if not self.env.memory.matching and _runs_actions(frame) else None

    def _step(self, _frame: FrameType, event: str, _argument: object) -> Any:
        env = self.env
        if event == "line" and self.since is not None and not env.memory.matching:
            finishing = env.runner.halted and time.monotonic() - self.since < _GRACE
            if not finishing:
                raise KeyboardInterrupt
        return self._step


@contextmanager
def interruptible(env: Engine) -> Iterator[None]:
    """Inside, Ctrl-C raises KeyboardInterrupt only where the environment is consistent.

    That is between firings, between the statements of CLIPS code outside pattern matching, in a
    wait for the keyboard, or else at the end of the block. It changes nothing where it is nested,
    on another thread than the main one, or in a program that handles the signal itself.
    """
    interrupt, tracer = _Interrupt(env), sys.gettrace()
    installed = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if installed:
        try:
            signal.signal(signal.SIGINT, interrupt.receive)
        except ValueError:  # not the main thread
            installed = False
    try:
        yield
    finally:
        if installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupt.since is not None:
            sys.settrace(tracer)
            env.forgive()
    if interrupt.since is not None:
        raise KeyboardInterrupt
