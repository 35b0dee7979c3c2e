"""Finds the calls whose arguments are being evaluated, which CLIPS counts in a trace's depth.

Generated code pays nothing for that: the calls are found from the positions of its instructions,
and from two comments around the arguments that take statements.
"""

from __future__ import annotations

import re
from types import FrameType
from typing import Final

from .tracebacks import is_generated, program_of, running_frames

# How the call of a deffunction or a generic function begins, or that of a message.
_NESTING_CALL: Final = re.compile(
    r"(\w+\.call|apply|clips\.(override_next|call_specific)_method|send(_\d+)?)\("
)
BEFORE_ARGUMENTS: Final = "# The arguments of a call begin."
AFTER_ARGUMENTS: Final = "# The arguments of the call end."


def pending_calls() -> int:
    """How many deffunctions, generic functions and messages are waiting for an argument."""
    return sum(_pending(frame) for frame, _ in running_frames() if is_generated(frame))


def _pending(frame: FrameType) -> int:
    """How many such calls enclose, in the Python text, the instruction that a frame has reached."""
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
    lines = program_of(frame).python_lines(frame.f_code.co_filename)
    texts = ("".join(lines[line - 1 : line]).encode()[column:] for (line, column), _ in enclosing)
    above = [line.strip() for line in lines[frame.f_code.co_firstlineno : frame.f_lineno]]
    opened = above.count(BEFORE_ARGUMENTS) - above.count(AFTER_ARGUMENTS)
    return opened + sum(bool(_NESTING_CALL.match(text.decode(errors="replace"))) for text in texts)
