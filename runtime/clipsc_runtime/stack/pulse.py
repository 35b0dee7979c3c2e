"""What running code looks at now and then: whether to stop, and whether there is room to go deeper.

Generated code tests `due` in each loop, and in each procedure that calls another. Only such a
procedure counts `room`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Final, TypeVar

from ..language.errors import Overdue, Stopped
from ..language.state import not_state
from .collector import raise_threshold, restore_threshold
from .deep_calls import free_frames, on_large_stack
from .stopping import Stop

if TYPE_CHECKING:
    from ..engine.engine import Engine

_Result = TypeVar("_Result")
_FRAMES_PER_CALL: Final = 20  # at most, from one procedure to the next
_SPARE_FRAMES: Final = 100
_LARGE: Final = 8  # looks, after which a call counts as large
_FREQUENT: Final = 64  # moves to a large stack


def seconds_of(timeout: float | None) -> float | None:
    """A timeout that the host gives, once it is known to be one."""
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not hasattr(timeout, "__float__"):
        raise TypeError(f"a timeout is a number of seconds, not {timeout!r}")
    if not timeout >= 0:
        raise ValueError(f"a timeout is 0 or more seconds, not {timeout!r}")
    return float(timeout)


@not_state
class Pulse:
    """`room` is how many more procedures may be entered before the stack is looked at."""

    __slots__ = (
        "_calls", "_deadline", "_env", "_is_large", "_looks", "_moves", "_thrown",
        "due", "in_network", "room", "stop",
    )  # fmt: skip

    def __init__(self, env: Engine) -> None:
        self.due = self.in_network = False
        self.room = 0
        self.stop: Stop | None = None
        self._env = env
        self._looks = 0  # of the kernel's, since the host's call began
        self._is_large = False  # whether it has raised the collector's threshold
        self._deadline: tuple[float, float] | None = None  # when it is, and after how long
        self._calls: list[tuple[tuple[float, float] | None, int]] = []  # what each one found
        self._moves = 0
        self._thrown: BaseException | None = None

    def begin(self, timeout: float | None = None, since: float | None = None) -> None:
        """Start a call of the host's, which may lie within another. `end` must follow."""
        if not self._calls:
            self._looks = 0
        self._calls.append((self._deadline, self.room))
        self.room = 0
        if timeout is not None:
            when = (monotonic() if since is None else since) + timeout
            if self._deadline is None or when < self._deadline[0]:
                self._set_deadline((when, timeout))

    def end(self) -> None:
        deadline, self.room = self._calls.pop()
        if deadline is not self._deadline:
            self._set_deadline(deadline)
        if not self._calls:
            self._thrown = None
            self.dismiss(Stopped)

    def restore_collector(self) -> None:
        """Undo `expect_much`, once the host's call has ended."""
        if self._is_large and not self._calls:
            self._is_large = False
            restore_threshold()

    def expect_much(self) -> None:
        """Say that the call which is under way makes many objects that will stay."""
        if self._calls and not self._is_large:
            self._is_large = raise_threshold(bool(self._env.externs) or self._env.routers.has_hosts)

    @contextmanager
    def timing(self, timeout: float | None = None) -> Iterator[None]:
        """`begin` and `end` around a block."""
        self.begin(timeout)
        try:
            yield
        finally:
            self.end()
            self.restore_collector()

    @contextmanager
    def untimed(self) -> Iterator[None]:
        """Set the deadline aside, while a person gives the commands."""
        deadline = self._deadline
        self._set_deadline(None)
        try:
            yield
        finally:
            self._set_deadline(deadline)

    @property
    def is_busy(self) -> bool:
        return bool(self._calls)

    def restart_clock(self) -> None:
        """Give the call its whole time again, unless it lies within another."""
        if self._deadline is not None and len(self._calls) == 1:
            self._set_deadline((monotonic() + self._deadline[1], self._deadline[1]))

    def _set_deadline(self, deadline: tuple[float, float] | None) -> None:
        """While there is one, a check is always due, and reads the clock."""
        self.dismiss(Overdue)
        self._deadline = deadline
        self._env.runner.poll = None if deadline is None else self.check
        self.due |= deadline is not None

    def wake(self) -> None:
        """Have `check` called soon. This is safe from any thread, and at any moment."""
        self.due = True
        self._env.runner.attention = True

    def request(self, stop: Stop) -> None:
        """Ask to stop, unless that has been asked."""
        if self.stop is None:
            self.stop = stop
        self.wake()

    def dismiss(self, signal: type[BaseException]) -> None:
        """A stop of this kind is over. If it broke into the matching, see to what that left."""
        stop = self.stop
        if stop is not None and isinstance(stop.signal, signal):
            self.stop = None
            if stop.broke_matching:
                self._env.abandon_matches()

    def check(self) -> None:
        """See to what is due. This raises an exception to stop."""
        deadline = self._deadline
        self.due = deadline is not None
        if self._thrown is not None:
            thrown, self._thrown = self._thrown, None
            raise thrown
        stop = self.stop
        if deadline and monotonic() >= deadline[0] and not (stop and stop.may_break_matching):
            stop = self.stop = Stop(Overdue(deadline[1]), deadline[0])
        if stop is not None:
            self.wake()
            stop.consider(self._env)

    def look(self) -> None:
        """`check`, for the kernel, which is amid the matching."""
        self._looks += 1
        if self._looks % _LARGE == 0:
            self.expect_much()
        if self.due:
            outer, self.in_network = self.in_network, True
            try:
                self.check()
            finally:
                self.in_network = outer

    def paced(self, items: Iterable[_Result]) -> Iterator[_Result]:
        """The items, for a long loop that may be stopped between any two."""
        for item in items:
            if self.due:
                self.check()
            yield item

    def find_room(self) -> int:
        """How many procedures may be entered one within another. At 0, the next must `descend`."""
        # Where moves are frequent, a busy loop lies just at the edge, so the edge moves.
        free = free_frames(0.25 if self._moves // _FREQUENT % 2 else 0.4)
        return free and max(1, (free - _SPARE_FRAMES) // _FRAMES_PER_CALL)

    def descend(self, procedure: Callable[..., _Result], *arguments: object) -> _Result:
        """Make again, on a large stack, the call that finds no room."""
        self._moves += 1
        caller = sys._getframe(2)  # since that call has done nothing yet
        try:
            return on_large_stack(lambda: procedure(*arguments), caller, self._throw)
        finally:
            self.room = 0

    def _throw(self, error: BaseException) -> None:
        self._thrown = error
        self.wake()
