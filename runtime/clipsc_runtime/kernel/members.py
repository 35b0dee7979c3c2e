"""Ordered sets that nearly always have one member, which stands for itself. Several are a dict."""

from __future__ import annotations

from collections.abc import Collection
from typing import TypeVar

from .stand_in import cython

_Member = TypeVar("_Member")


def members(held: _Member | dict[_Member, None] | None) -> Collection[_Member]:
    """The members of such a set, oldest first."""
    return held if isinstance(held, dict) else () if held is None else (held,)


@cython.cfunc
def with_member(
    held: _Member | dict[_Member, None], member: _Member
) -> _Member | dict[_Member, None]:
    if held is member:
        return member
    several: dict[_Member, None] = held if isinstance(held, dict) else {held: None}
    several[member] = None
    return several


@cython.cfunc
def without_member(
    held: _Member | dict[_Member, None], member: _Member
) -> dict[_Member, None] | None:
    if not isinstance(held, dict):
        return None
    del held[member]
    return held or None
