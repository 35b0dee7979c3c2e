"""Decides whether a space stands between two tokens on one line."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.language.scanner import UNPRINTABLE, VARIABLE, Token

from .indentation import OpenList, symbol

WILDCARDS: Final = ("?", "$?")
_CONNECTIVES: Final = ("&", "|", "~")


def is_spaced(before: Token, left: Token, right: Token, inside: OpenList | None) -> bool:
    """Whether a space belongs between `left` and `right`. `before` is the token before both."""
    as_written = left.end < right.start
    if UNPRINTABLE in (left.kind, right.kind):
        return as_written
    if left.kind == "(" or right.kind == ")":
        return False
    if left.kind in WILDCARDS and right.kind != "(":
        return as_written  # CLIPS 6.4 takes `? &`, and refuses `?&`
    if left.kind in _CONNECTIVES or right.kind in ("&", "|"):
        return False
    if right.kind == "(" and symbol(left) in (":", "="):
        if before.kind in _CONNECTIVES:
            return False
        is_operator = before.kind == "(" or (inside is not None and inside.head == "defglobal")
        return is_operator or as_written  # in `(a = (f))` the `=` may be only a symbol
    if left.kind == ")" or right.kind == "(" or bytes in (type(left.value), type(right.value)):
        return True
    return as_written or (left.kind == VARIABLE and symbol(right) == "<-")
