"""The settings of the Python process that running CLIPS code needs."""

from __future__ import annotations

import gc
import sys
from _thread import allocate_lock
from typing import Final

RECURSION_LIMIT: Final = 25_000
# Partial matches are freed by reference counts. Left at 700, the cycle collector only rescans them.
_COLLECTION_THRESHOLD: Final = 1_000_000


class _Headroom:
    """Raises the recursion limit and quietens the cycle collector while any thread is inside."""

    def __init__(self) -> None:
        self._lock = allocate_lock()
        self._inside = 0
        self._limit = 0
        self._thresholds: tuple[int, ...] = ()

    def __enter__(self) -> None:
        with self._lock:
            self._inside += 1
            if self._inside == 1:
                self._limit, self._thresholds = sys.getrecursionlimit(), gc.get_threshold()
                sys.setrecursionlimit(max(self._limit, RECURSION_LIMIT))
                if 0 < self._thresholds[0] < _COLLECTION_THRESHOLD:
                    gc.set_threshold(_COLLECTION_THRESHOLD)

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                sys.setrecursionlimit(self._limit)
                gc.set_threshold(*self._thresholds)


headroom: Final = _Headroom()
