"""From a Python exception in generated code to an error in the user's CLIPS source.

Generated code pays nothing to keep track of where it is. Each statement follows a comment with
its CLIPS file, line and column, and an error finds that comment through the traceback.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from types import CodeType, FrameType
from typing import TYPE_CHECKING, Any, Final, NamedTuple, TypeVar

from ..language.errors import ClipsError, Place
from ..language.values import number

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..program import Program

_MARKER: Final = re.compile(r"\s*# (.+):(\d+):(\d+)$")
# The line that declares a Python function. It stays text, so that no start-up compiles it.
_EXTERN: Final = r"\(deffunction \S+ \(\$\?args\) \(python-function \S+ \(expand\$ \?args\)\)\)"
_HOST_CALLS: Final[set[CodeType]] = set()
_HostCall = TypeVar("_HostCall", bound=Callable[..., Any])
_TRACED_HOST_CALLS: Final = 8
_LONGEST_CAUSE: Final = 500  # characters
_PYTHON_TYPES: Final = {
    "str": "a symbol",
    "bytes": "a string",
    "tuple": "a multifield",
    "NoneType": "no value",
    "InstanceName": "an instance name",
    "Fact": "a fact address",
    "Instance": "an instance address",
}


class Call(NamedTuple):
    """A construct that is running, such as "rule `greet`", and how far it has come."""

    construct: str
    place: Place | None


def marked_name(file: str) -> str:
    """A file's name as the comments spell it: on one line, and unlike that of any other file."""
    if file.isprintable():
        return file
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in file)


def translate(error: BaseException) -> ClipsError | None:
    """The CLIPS error that an exception stands for, if it stands for one."""
    if isinstance(error, ClipsError):
        return error
    if isinstance(error, RecursionError):
        return ClipsError("LIMIT1", "calls are nested too deeply; is a recursion missing its end?")
    if isinstance(error, MemoryError):
        return ClipsError("LIMIT2", "there is not enough memory")
    frames = [frame for frame, _ in traceback_frames(error)]
    if not frames or not (is_generated(frames[-1]) or frames[-1].f_code is number.__code__):
        return None
    if isinstance(error, ZeroDivisionError):
        return ClipsError("PRNTUTIL7", "division by zero")
    if isinstance(error, IndexError):  # loading a state runs no pattern, so it cannot tell
        return ClipsError("STATE1", "a match does not fit its values; was a state file altered?")
    if isinstance(error, NameError):
        name = re.sub(r"^[^']*'|_?'.*", "", str(error)).replace("_", "-")
        return ClipsError("PRCCODE5", f"variable `?{name}` has no value here")
    if isinstance(error, TypeError):
        words = re.findall(r"\w+", str(error))
        found = next((_PYTHON_TYPES[word] for word in words if word in _PYTHON_TYPES), "an address")
        if "concat" in str(error) and "bytes" in words:
            found = _PYTHON_TYPES["bytes"]
        return ClipsError("ARGACCES2", f"a number is needed here, but there is {found}")
    return None


def traceback_frames(error: BaseException) -> Iterator[tuple[FrameType, int]]:
    """The frames that an exception has left, outermost first, with their lines."""
    step = error.__traceback__
    while step is not None:
        yield step.tb_frame, step.tb_lineno
        step = step.tb_next


def running_frames() -> Iterator[tuple[FrameType, int]]:
    """The frames of this thread, innermost first, with their lines."""
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        yield frame, frame.f_lineno
        frame = frame.f_back


def calls_host(function: _HostCall) -> _HostCall:
    """Mark a function through which the engine in its variable `env` calls the host's Python."""
    _HOST_CALLS.add(function.__code__)
    return function


def frames_of(env: Engine) -> Iterator[FrameType]:
    """The running frames, without those of other environments whose host has called this one."""
    own = True
    for frame, _ in running_frames():
        if frame.f_code in _HOST_CALLS:
            own = frame.f_locals["env"] is env
        if own:
            yield frame


def runs_construct(env: Engine) -> bool:
    """Whether the code of one of an environment's constructs is running."""
    return any(is_generated(frame) and label(frame) for frame in frames_of(env))


def described(cause: BaseException) -> str:
    """An exception of the host's, for a message. Calls to and fro nest such messages."""
    text = repr(cause)
    if type(cause).__name__ == "CLIPSError":  # whose quotes each level would escape again
        text = "CLIPSError: " + str(cause).partition("\n")[0]
    return text if len(text) <= _LONGEST_CAUSE else f"{text[:_LONGEST_CAUSE]}..."


def is_generated(frame: FrameType) -> bool:
    """Whether a frame runs code that the compiler wrote."""
    return "__clips_program__" in frame.f_globals


def program_of(frame: FrameType) -> Program:
    """The program that a generated frame belongs to."""
    program: Program = frame.f_globals["__clips_program__"]
    return program


def label(frame: FrameType) -> str:
    """The construct that a generated frame belongs to. A command is none."""
    unit = frame.f_code.co_qualname.partition(".")[0]
    return program_of(frame).labels.get(unit, "")


def constructs_since(callers: Container[CodeType]) -> Iterator[str]:
    """The constructs that are running inside the latest call of one of these functions."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and frame.f_code not in callers:
        if is_generated(frame):
            yield label(frame)
        frame = frame.f_back


def calls(error: BaseException | None = None) -> list[Call]:
    """The CLIPS code that raised an error, or that is running now, innermost first.

    The deffunction that stands for a Python function is left out, since the user did not write it.
    """
    left = list(traceback_frames(error))[::-1] if error else []
    seen = {frame for frame, _ in left}
    frames = left + [pair for pair in _nearer_frames() if pair[0] not in seen]
    return [
        call
        for call in _calls(frames)
        if not (call.place and re.fullmatch(_EXTERN, call.place.text))
    ]


def _nearer_frames() -> Iterator[tuple[FrameType, int]]:
    """The running frames, cut short in a recursion through the host, whose every level reports."""
    crossed = 0
    for frame, line in running_frames():
        crossed += frame.f_code in _HOST_CALLS
        if crossed > _TRACED_HOST_CALLS:
            return
        yield frame, line


def _calls(frames: Iterable[tuple[FrameType, int]]) -> Iterator[Call]:
    seen = set()
    for frame, line in frames:
        if is_generated(frame) and (frame.f_code, line) not in seen:
            seen.add((frame.f_code, line))
            program = program_of(frame)
            above = program.python_lines(frame.f_code.co_filename)[:line]
            marker = next(filter(None, map(_MARKER.match, reversed(above))), None)
            place = marker and program.place(marker[1], int(marker[2]), int(marker[3]))
            yield Call(label(frame), place)
