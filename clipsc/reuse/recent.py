"""A table that forgets what has been used least recently."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable
from contextlib import suppress
from typing import Generic, TypeVar

_Value = TypeVar("_Value")


class Recent(Generic[_Value]):
    """Threads may share it without a lock: a race only loses an entry."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._entries: OrderedDict[Hashable, _Value] = OrderedDict()

    def get(self, key: Hashable) -> _Value | None:
        try:
            self._entries.move_to_end(key)
            return self._entries[key]
        except KeyError:
            return None

    def put(self, key: Hashable, value: _Value) -> _Value:
        self._entries[key] = value
        if len(self._entries) > self._most:
            self.forget_oldest()
        return value

    def forget_oldest(self) -> _Value | None:
        with suppress(KeyError):
            return self._entries.popitem(last=False)[1]
        return None

    def values(self) -> list[_Value]:
        return list(self._entries.values())

    def clear(self) -> None:
        self._entries.clear()
