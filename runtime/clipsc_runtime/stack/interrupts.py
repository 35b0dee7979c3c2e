"""Ctrl-C that leaves an environment usable.

Python raises KeyboardInterrupt wherever it happens to be, which may be half way through linking a
partial match. Here the signal only asks to stop, and the exception comes at the next safe place.
"""

from __future__ import annotations

# `signal` wraps this in enums, at a cost that shows in each short call from Python.
import _signal as signal  # type: ignore[import-not-found]
import os
from time import monotonic
from types import FrameType
from typing import TYPE_CHECKING, Final

from ..io.streams import Keyboard
from .stopping import PATIENCE, Stop, is_matching

if TYPE_CHECKING:
    from ..engine.engine import Engine

_ADVICE: Final = b"\nThis cannot halt safely yet. Press Ctrl-C again to give up the environment.\n"


class Abandoned(KeyboardInterrupt):
    """The user would not wait for a safe place. The environment must not be used again."""

    is_final = True  # so that it waits for no call on another thread


class interruptible:
    """Inside, Ctrl-C raises KeyboardInterrupt only where the environment is consistent.

    That is between firings, in the loops and calls of CLIPS code outside pattern matching, in a
    wait for the keyboard, or else at the end of the block. It changes nothing where it is nested,
    on another thread than the main one, or in a program that handles the signal itself.
    """

    __slots__ = ("_advised", "_env", "_handler", "_stop")

    def __init__(self, env: Engine) -> None:
        self._env = env
        self._stop: Stop | None = None
        self._advised: float | None = None  # the `since` of the stop when advice was given

    def __enter__(self) -> None:
        self._handler = None
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._handler = self._receive
            try:
                signal.signal(signal.SIGINT, self._handler)
            except ValueError:  # not the main thread
                self._handler = None

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        handler, self._handler = self._handler, None
        if handler is not None and signal.getsignal(signal.SIGINT) is handler:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._stop is not None:
            self._env.pulse.dismiss(KeyboardInterrupt)
            self._env.forgive()
            if kind is None:
                raise KeyboardInterrupt

    def _receive(self, _signal: int, frame: FrameType | None) -> None:
        env, stop = self._env, self._stop
        if self._handler is None:  # The host has put this back after the block.
            raise KeyboardInterrupt
        if stop is None:
            stop = self._stop = Stop(KeyboardInterrupt(), monotonic(), may_break_matching=False)
        elif monotonic() - stop.since > PATIENCE:
            if self._advised == stop.since:
                raise Abandoned
            self._advised = stop.since
            os.write(2, _ADVICE)  # sys.stderr may be in the middle of a write
        env.pulse.request(stop)
        waits = frame is not None and frame.f_code is Keyboard.read_char.__code__
        waits = waits or getattr(env.routers.stdin, "is_prompting", False)
        if waits and not is_matching(env):
            raise KeyboardInterrupt
