"""A cache of limited size, which drops its least recently used entry. Threads may share it."""

from __future__ import annotations

import os
from collections import OrderedDict
from collections.abc import Hashable
from threading import RLock
from typing import Final, Generic, TypeVar

_Value = TypeVar("_Value")
_lock: Final = RLock()  # reentrant, since a signal handler or a finaliser may call clipsc
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class Recent(Generic[_Value]):
    def __init__(self, most: int) -> None:
        self._most = most
        self._entries: OrderedDict[Hashable, _Value] = OrderedDict()

    def get(self, key: Hashable) -> _Value | None:
        with _lock:
            if (value := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
            return value

    def put(self, key: Hashable, value: _Value) -> _Value:
        with _lock:
            self._entries[key] = value
            if len(self._entries) > self._most:
                self.forget_oldest()
        return value

    def forget_oldest(self) -> _Value | None:
        with _lock:
            return self._entries.popitem(last=False)[1] if self._entries else None

    def values(self) -> list[_Value]:
        with _lock:
            return list(self._entries.values())

    def clear(self) -> None:
        with _lock:
            self._entries.clear()
