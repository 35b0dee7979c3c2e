"""Where running code may be stopped, be it for Ctrl-C, a deadline or `halt`."""

from __future__ import annotations

from time import monotonic
from types import CodeType, FrameType
from typing import TYPE_CHECKING, Final

from ..language.errors import ClipsError
from .code_maps import site_of
from .tracebacks import frames_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

GRACE: Final = 0.1  # seconds for a rule to finish its actions, so that a run halts between firings
PATIENCE: Final = 1.0  # seconds that Ctrl-C gives to a call in a rule's conditions


def _clips_frames(env: Engine) -> tuple[list[FrameType], bool]:
    """The generated frames inside the innermost condition or else all, and whether there is one."""
    inner: list[FrameType] = []
    for frame in frames_of(env):
        if site := site_of(frame):
            if site.is_condition:
                return inner, True
            inner.append(frame)
    return inner, False


def is_matching(env: Engine) -> bool:
    """A reset and lazy matching run joins without a change to the working memory."""
    return env.memory.matching or env.pulse.in_network or _clips_frames(env)[1]


class Stop:
    """A request that raises its `signal` at a place where the environment is consistent.

    One that `may_break_matching` waits for such a place only briefly.
    """

    def __init__(
        self, signal: BaseException, since: float, may_break_matching: bool = True
    ) -> None:
        self.signal = signal
        self.since = since
        self.may_break_matching = may_break_matching
        self.broke_matching = False
        self._test: tuple[FrameType, float] | None = None  # a condition's call, and since when
        self._passed: set[tuple[CodeType, int]] = set()  # the places run since the grace ended

    def consider(self, env: Engine) -> None:
        """Raise the signal if this is the place for it."""
        running, late = env.runner.running, monotonic() - self.since > GRACE
        if running:
            env.runner.halt()
        matching = env.memory.matching or env.pulse.in_network
        if not late and (running or matching):
            return
        frames, in_condition = _clips_frames(env)
        if in_condition or matching:
            if not self.may_break_matching:
                self._limit_test(frames[-1] if in_condition and frames else None)
                return
            if not late:
                return
            self.broke_matching = True
        elif running and not self._repeats(frames):
            return
        raise self.signal.with_traceback(None)

    def _repeats(self, frames: list[FrameType]) -> bool:
        """Whether a rule's actions have come back to a place, as in a loop or a recursion."""
        if not frames:
            return False
        place = frames[0].f_code, frames[0].f_lasti
        repeated = place in self._passed
        self._passed.add(place)
        return repeated

    def _limit_test(self, call: FrameType | None) -> None:
        """The network goes on from this error as from any other in a test."""
        if call is None or self._test is None or self._test[0] is not call:
            self._test = call and (call, monotonic())
        elif monotonic() - self._test[1] > PATIENCE:
            self._test, self.since = None, monotonic()
            raise ClipsError("PRCCODE4", "a call in a rule's conditions was halted by Ctrl-C")
