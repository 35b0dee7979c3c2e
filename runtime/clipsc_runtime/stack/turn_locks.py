"""The lock of each environment, and what becomes of it in a forked process."""

from __future__ import annotations

import os
from _thread import RLock
from _weakrefset import WeakSet  # `weakref` would add to each start
from typing import Final

_locks: Final[WeakSet[RLock]] = WeakSet()
orphans: Final[WeakSet[RLock]] = WeakSet()  # held by threads that a fork has left behind


def new_lock() -> RLock:
    _locks.add(lock := RLock())
    return lock


def _find_orphans() -> None:
    for lock in _locks:
        if lock.acquire(False):
            lock.release()
        else:
            orphans.add(lock)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_find_orphans)
