"""Spares a large call from Python's cycle collector, which would only rescan its partial matches.

The collector's threshold belongs to the whole process. So it is raised only until the call ends,
and only a little if other code may run meanwhile, which needs its garbage collected.
"""

from __future__ import annotations

import gc
import os
import sys
from _thread import allocate_lock, get_ident
from typing import Final

# New objects between two collections. A scan of a million takes about 0.2 s.
_ALONE: Final = 5_000_000
_IN_COMPANY: Final = 20_000

_lock = allocate_lock()  # held by the one call that has raised the threshold
_raised = (0, 0, 0)  # by which thread, from what, and to what


def raise_threshold(calls_host: bool) -> bool:
    """True if `restore_threshold` must follow. 0 is left alone, since that means no collections."""
    global _raised
    threading = sys.modules.get("threading")
    company = calls_host or (threading is not None and threading.active_count() > 1)
    if not _lock.acquire(False):
        return False
    usual = gc.get_threshold()[0]
    _raised = get_ident(), usual, usual and max(usual, _IN_COMPANY if company else _ALONE)
    gc.set_threshold(_raised[2])
    return True


def restore_threshold() -> None:
    if gc.get_threshold()[0] == _raised[2]:  # or else the host has set it since
        gc.set_threshold(_raised[1])
    _lock.release()


def _end_lost_call() -> None:
    """In a forked process, the call of another thread never ends."""
    if _lock.locked() and _raised[0] != get_ident():
        restore_threshold()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_end_lost_call)
