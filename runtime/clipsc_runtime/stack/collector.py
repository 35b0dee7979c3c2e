"""Spares a large run from Python's cycle collector, which only rescans its partial matches.

The collector's thresholds belong to the whole process. So they rise only during a call that has
made many objects itself, and only so far that other code has its garbage collected as before.
A call that links a whole program puts off young collections for a while, whoever else runs.
"""

from __future__ import annotations

import gc
import os
import sys
from _thread import allocate_lock, get_ident
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MANY: Final = 50_000  # objects, before which a call that is not alone gets no relief
_YOUNG_WHEN_ALONE: Final = 1_000_000
_guard = allocate_lock()
_under_way: Final[set[Growth]] = set()
_wishes: Final[dict[Growth, tuple[int, int, int]]] = {}
_hosts: list[int] = []  # the thresholds as the host wants them
_ours: list[int] = []  # and as they were last set here
_unscanned, _scan_after = 0, _YOUNG_WHEN_ALONE


class _Garbage:
    """Refers to itself, so that its end tells of a collection, with no hook in the collector."""

    __slots__ = ("call", "growth", "itself")

    def __init__(self, growth: Growth) -> None:
        self.itself, self.growth, self.call = self, growth, growth.calls

    def __del__(self) -> None:
        if self.growth.calls == self.call:
            self.growth.note_collection()
            _Garbage(self.growth)


class Growth:
    """About how many more objects an engine has than at the start of its call."""

    def __init__(self, env: Engine) -> None:
        self._env = env
        self.calls = 0  # that have ended
        self.thread = self._objects = self._enough = self._young = 0
        self._freed_before: int | None = None  # by the collector, when it was found to be alone

    def begin(self) -> None:
        self.thread, self._objects, self._enough = get_ident(), 0, 1
        _under_way.add(self)
        _Garbage(self)

    def expect_constructs(self) -> None:
        """All that this call links will stay. To scan it as it grows would triple the time."""
        self._young = _MANY
        _wish(self, (_MANY, 0, 0))

    def note_collection(self) -> None:
        """One comes after so many new objects, on the thread that made the last of them."""
        if get_ident() == self.thread and not self._env.host_calls:
            self._objects += gc.get_threshold()[0]
            if self._objects >= self._enough:
                self._env.pulse.wake()  # The collector may have interrupted anything.

    def relieve(self) -> None:
        """Raise the thresholds, if the engine has grown enough since they last were."""
        if self._objects < self._enough:
            return
        self._enough = max(_MANY, 2 * self._objects)
        threading = sys.modules.get("threading")
        company = self._env.externs or self._env.routers.has_hosts
        if not company and (threading is None or threading.active_count() == 1):
            # No other code runs until the call ends, so all garbage is the engine's own.
            freed = sum(generation["collected"] for generation in gc.get_stats())
            if self._freed_before is None:
                self._freed_before = freed
            kept = self._objects - (freed - self._freed_before)
            self._enough = self._objects + 1
            _wish(self, (max(_YOUNG_WHEN_ALONE, 8 * kept), 0, 0))
        elif self._objects >= _MANY:
            # Young garbage goes as ever. A full collection waits until the engine has tripled.
            young, middle, _ = gc.get_threshold()
            _wish(self, (self._young, 0, 2 * self._objects // max(1, young * middle)))

    def end(self) -> None:
        self.calls += 1
        _under_way.discard(self)
        if self in _wishes:
            self._young = 0
            if self._freed_before is not None:
                self._freed_before = None
                _skip_young_collections()
            _wish(self, None)


def _skip_young_collections() -> None:
    """Make the new objects old without a scan, which would take a fifth as long as making them.

    The collector does not count these towards its next full collection, so that is made here.
    """
    global _unscanned, _scan_after
    young = gc.get_count()[0]
    if young < _MANY or gc.get_freeze_count():  # `unfreeze` would undo the host's `freeze`
        return
    if _unscanned > _scan_after:
        gc.collect()
        _unscanned, _scan_after = 0, max(_YOUNG_WHEN_ALONE, sys.getallocatedblocks() // 2)
    else:
        gc.freeze()
        gc.unfreeze()
        _unscanned += young


def _wish(growth: Growth, thresholds: tuple[int, int, int] | None) -> None:
    global _hosts, _ours
    with _guard:
        present = list(gc.get_threshold())
        if _wishes:  # What is no longer as it was set here, the host has set.
            triples = zip(_hosts, _ours, present, strict=True)
            _hosts = [hosts if ours == now else now for hosts, ours, now in triples]
        else:
            _hosts = present
        if thresholds is None:
            del _wishes[growth]
        else:
            _wishes[growth] = thresholds
        _ours = [max(each) for each in zip(_hosts, *_wishes.values(), strict=True)]
        _ours = _ours if _hosts[0] else _hosts  # 0 switches the collector off
        gc.set_threshold(*_ours)


def _end_lost_calls() -> None:
    """In a forked process, the calls of other threads never end."""
    global _guard
    _guard = allocate_lock()
    for growth in tuple(_under_way):
        if growth.thread != get_ident():
            growth.end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_end_lost_calls)
