"""Finds the calls whose arguments are being evaluated, which CLIPS counts in a trace's depth.

Generated code pays nothing for that: the calls are found from the positions of its instructions.
"""

from __future__ import annotations

import re
from types import FrameType
from typing import Final

from .faults import running_frames

# How the call of a deffunction or a generic function begins, or that of a message.
_NESTING_CALL: Final = re.compile(r"(\w+\.call|apply|(the_)*send(_\d+)?)\(")


def pending_calls() -> int:
    """How many deffunctions, generic functions and messages are waiting for an argument."""
    frames = (frame for frame, _ in running_frames())
    return sum(_pending(frame) for frame in frames if "__clips_program__" in frame.f_globals)


def _pending(frame: FrameType) -> int:
    import dis

    spans = [
        (one.offset, one.opname, (at.lineno, at.col_offset), (at.end_lineno, at.end_col_offset))
        for one in dis.get_instructions(frame.f_code)
        if (at := one.positions) and at.lineno and at.end_lineno
        if at.col_offset is not None and at.end_col_offset is not None
    ]
    reached = [span[2:] for span in spans if span[0] <= frame.f_lasti]
    if not reached:
        return 0
    start, end = reached[-1]
    enclosing = {
        (first, last)
        for _, operation, first, last in spans
        if operation.startswith("CALL") and first < start and end <= last
    }
    lines = frame.f_globals["__clips_program__"].python_lines(frame.f_code.co_filename)
    texts = ("".join(lines[line - 1 : line]).encode()[column:] for (line, column), _ in enclosing)
    return sum(bool(_NESTING_CALL.match(text.decode(errors="replace"))) for text in texts)
