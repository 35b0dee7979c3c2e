"""Rings at deadlines, from one thread that lives only while some are set."""

from __future__ import annotations

import os
from _queue import Empty, SimpleQueue
from _thread import allocate_lock, start_new_thread
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Final

_LINGER: Final = 1.0  # seconds that the thread waits for another alarm, since starting one is slow
_LONGEST_SLEEP: Final = 3600.0


class _AlarmClock:
    def __init__(self) -> None:
        self._guard = allocate_lock()
        self._alarms: dict[Callable[[], None], float] = {}
        self._changes: SimpleQueue[None] = SimpleQueue()
        self._next_look: float | None = None  # None while there is no thread

    def start_over(self) -> None:
        """A forked process lacks the thread. All alarms ring early, so that they are set again."""
        alarms = self._alarms
        _AlarmClock.__init__(self)
        for ring in alarms:
            ring()

    def set(self, ring: Callable[[], None], when: float) -> bool:
        """Have a function called at this time only. False where there are no threads."""
        with self._guard:
            if self._next_look is None:
                try:
                    start_new_thread(self._watch, ())
                except RuntimeError:
                    return False
                self._next_look = when
            elif when < self._next_look:
                self._next_look = when
                self._changes.put(None)
            self._alarms[ring] = when
        return True

    def cancel(self, ring: Callable[[], None]) -> None:
        with self._guard:
            self._alarms.pop(ring, None)

    def _watch(self) -> None:
        was_idle = False
        while True:
            with self._guard:
                now = monotonic()
                for ring in [ring for ring, when in self._alarms.items() if when <= now]:
                    del self._alarms[ring]
                    ring()
                if was_idle and not self._alarms:
                    self._next_look = None
                    return
                was_idle = not self._alarms
                look = self._next_look = min(self._alarms.values(), default=now + _LINGER)
            with suppress(Empty):
                self._changes.get(timeout=min(look - now, _LONGEST_SLEEP))


alarm_clock: Final = _AlarmClock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=alarm_clock.start_over)
