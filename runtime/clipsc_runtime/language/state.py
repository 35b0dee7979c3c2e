"""Marks the objects that an engine refers to, but that are no part of its state."""

from __future__ import annotations

from typing import Final, TypeVar

_Class = TypeVar("_Class", bound=type)
NOT_STATE: Final[set[type]] = set()


def not_state(cls: _Class) -> _Class:
    """Undo leaves alone the objects of this class or a subclass, and what only they refer to."""
    NOT_STATE.add(cls)
    return cls
