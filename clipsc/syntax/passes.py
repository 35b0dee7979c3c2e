"""Runs a pass of the compiler over one form."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeVar

from clipsc_runtime.stack.deep_calls import with_room
from clipsc_runtime.stack.last_resort import note_place

from .source import Span

_Result = TypeVar("_Result")
_FRAMES_PER_LEVEL: Final = 20  # of parentheses; the most that a pass was seen to take is 8


def run_pass(span: Span, step: Callable[..., _Result], *arguments: object) -> _Result:
    """Call a function that may recurse through the form at a span, however deeply that is nested.

    Should clipsc fail in it, the message names the span.
    """
    try:
        return with_room(_FRAMES_PER_LEVEL * span.source.nesting, step, *arguments)
    except Exception as error:
        note_place(error, span)
        raise
