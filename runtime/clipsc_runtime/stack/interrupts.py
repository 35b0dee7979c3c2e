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
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import TYPE_CHECKING, Any, Final, TypeVar

from ..io.streams import Keyboard
from ..language.errors import ClipsError
from .code_maps import site_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

_GRACE: Final = 0.1  # seconds for a rule to finish its actions, so that a run halts between firings
_PATIENCE: Final = 1.0  # seconds without a safe place, after which a further Ctrl-C counts
_ADVICE: Final = b"\nThis cannot halt safely yet. Press Ctrl-C again to give up the environment.\n"
_LOADERS: Final[set[CodeType]] = set()
_Loader = TypeVar("_Loader", bound=Callable[..., Any])


class Abandoned(KeyboardInterrupt):
    """The user would not wait for a safe place. The environment must not be used again."""


def halts_between_lines(loader: _Loader) -> _Loader:
    """Mark a long loop of the runtime, such as over a file, in which each line is a safe place."""
    _LOADERS.add(loader.__code__)
    return loader


def _is_clips_code(frame: FrameType) -> bool:
    """Whether this is a generated closure, and not the function that links one."""
    site = site_of(frame)
    return site is not None and site.function is not None


def _is_condition(frame: FrameType) -> bool:
    site = site_of(frame)
    return site is not None and site.is_condition


def _has_safe_places(frame: FrameType) -> bool:
    return frame.f_code in _LOADERS or (_is_clips_code(frame) and not _is_condition(frame))


def _stack(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def _call_from_condition(frame: FrameType | None) -> FrameType | None:
    """The function, method or handler that a rule's condition is waiting for, if there is one."""
    called = None
    for outer in filter(_is_clips_code, _stack(frame)):
        if _is_condition(outer):
            return called
        called = outer
    return None


class _Interrupt:
    """One request to stop, from the signal until a safe place."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.since: float | None = None
        self._advised = False
        self._test: FrameType | None = None  # a condition's call that has run since the signal
        self._passed: set[tuple[CodeType, int]] = set()  # the places run since the grace ended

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
        waits = frame is not None and frame.f_code is Keyboard.read_char.__code__
        if waits and not self._is_matching(frame):
            raise KeyboardInterrupt
        self._test = _call_from_condition(frame)
        for outer in filter(_has_safe_places, _stack(frame)):
            outer.f_trace = self._step
        sys.settrace(self._enter)

    def _is_matching(self, frame: FrameType | None) -> bool:
        """A reset and lazy matching run joins without a change to the working memory."""
        return self.env.memory.matching or any(map(_is_condition, _stack(frame)))

    def _enter(self, frame: FrameType, _event: str, _argument: object) -> Any:
        may_halt = self._test is not None or not self.env.memory.matching
        return self._step if may_halt and _has_safe_places(frame) else None

    def _step(self, frame: FrameType, event: str, _argument: object) -> Any:
        if event == "return" and frame is self._test:
            self._test = None
        elif event == "line" and self.since is not None:
            waited = time.monotonic() - self.since
            if self._test is None:
                if not self._is_finishing(frame, waited) and not self._is_matching(frame):
                    raise KeyboardInterrupt
            elif waited > _PATIENCE:  # The network goes on from this as from any error in a test.
                self._test, self._advised, self.since = None, False, time.monotonic()
                raise ClipsError("PRCCODE4", "a call in a rule's conditions was halted by Ctrl-C")
        return self._step

    def _is_finishing(self, frame: FrameType, waited: float) -> bool:
        """Whether a rule's actions may go on: for a while, and then until they repeat a place."""
        if not self.env.runner.halted:
            return False
        place = frame.f_code, frame.f_lasti
        repeated = place in self._passed
        if waited > _GRACE:
            self._passed.add(place)
        return not repeated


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
