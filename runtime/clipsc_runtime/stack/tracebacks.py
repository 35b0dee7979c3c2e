"""Reads Python's stack as CLIPS: which constructs are running, and where an error came from."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from types import CodeType, FrameType
from typing import TYPE_CHECKING, Final, NamedTuple, TypeVar

from ..language.errors import ClipsError, Overdue, Place
from ..language.values import number
from .code_maps import Operation, Site, site_of
from .deep_calls import on_hosts_thread, running_frames

if TYPE_CHECKING:
    from ..engine.engine import Engine

_Result = TypeVar("_Result")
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


class RunningConstruct(NamedTuple):
    """A construct that is running, such as "rule `greet`", and how far it has come."""

    construct: str
    place: Place | None


class FramePosition(NamedTuple):
    """A frame of generated code, with the line and the instruction that it has reached."""

    site: Site
    frame: FrameType
    line: int
    offset: int

    @property
    def operation(self) -> Operation | None:
        return self.site.operation_at(self.frame.f_code, self.offset)

    @property
    def call(self) -> RunningConstruct:
        site, operation = self.site, self.operation
        place = site.place_at(*operation[:2]) if operation else site.place(self.frame, self.line)
        return RunningConstruct(site.label, place)


class NotANumber(ClipsError):
    """One of Python's operators has refused an operand, whose type is `found`."""

    def __init__(self, found: str) -> None:
        super().__init__("ARGACCES2", f"a number is needed here, but there is {found}")
        self.found = found


def translate(error: BaseException) -> ClipsError | None:
    """The CLIPS error that an exception stands for, if it stands for one."""
    if isinstance(error, ClipsError):
        return error
    if isinstance(error, RecursionError):
        return ClipsError("LIMIT1", "calls are nested too deeply; is a recursion missing its end?")
    if isinstance(error, Overdue):
        return ClipsError("LIMIT5", str(error))
    if isinstance(error, MemoryError):
        return ClipsError("LIMIT2", "there is not enough memory")
    last = error.__traceback__
    while last is not None and last.tb_next is not None:
        last = last.tb_next
    site = last and site_of(last.tb_frame)
    if last is None or not (site or last.tb_frame.f_code is number.__code__):
        return None
    if isinstance(error, ZeroDivisionError):
        return ClipsError("PRNTUTIL7", "division by zero")
    if isinstance(error, IndexError):  # loading a state runs no pattern, so it cannot tell
        return ClipsError("STATE1", "a match does not fit its values; was a state file altered?")
    if isinstance(error, NameError) and site:
        name = site.variable_at(last.tb_frame.f_code, last.tb_lasti)
        return ClipsError("PRCCODE5", f"variable `?{name}` has no value here")
    if isinstance(error, TypeError):
        words = re.findall(r"\w+", str(error))
        found = next((_PYTHON_TYPES[word] for word in words if word in _PYTHON_TYPES), "an address")
        if "concat" in str(error) and "bytes" in words:
            found = _PYTHON_TYPES["bytes"]
        return NotANumber(found)
    return None


def traceback_frames(error: BaseException) -> Iterator[tuple[FrameType, int]]:
    """The frames that an exception has left, outermost first, with their lines."""
    return ((frame, line) for frame, line, _ in _frames_left(error))


def _frames_left(error: BaseException) -> Iterator[tuple[FrameType, int, int]]:
    step = error.__traceback__
    while step is not None:
        yield step.tb_frame, step.tb_lineno, step.tb_lasti
        step = step.tb_next


def call_host(env: Engine, function: Callable[..., _Result], *arguments: object) -> _Result:
    """Call the host's Python. It may use another environment, whose frames are then its own."""
    env.host_calls.append(sys._getframe())
    try:
        return on_hosts_thread(function, *arguments)
    finally:
        env.host_calls.pop()


def frames_of(env: Engine) -> Iterator[FrameType]:
    """The running frames, without those of other environments whose host has called this one."""
    own, own_calls = True, set(env.host_calls)
    for frame in running_frames():
        if frame.f_code is call_host.__code__:
            own = frame in own_calls
        if own:
            yield frame


def runs_construct(env: Engine) -> bool:
    """Whether the code of one of an environment's constructs is running."""
    return any(site and site.label for site in map(site_of, frames_of(env)))


def is_running(env: Engine, *functions: Callable[..., object]) -> bool:
    """Whether one of these generated functions is running in an environment."""
    codes = {id(getattr(function, "__wrapped__", function).__code__) for function in functions}
    return any(id(frame.f_code) in codes for frame in frames_of(env))


def came_from(error: BaseException, builtin: Callable[..., object]) -> bool:
    """Whether an error left a built-in that was called by the first generated code that it met."""
    caller = None
    for frame, _ in traceback_frames(error):
        if frame.f_code is builtin.__code__:
            return True
        if site := site_of(frame):
            if caller not in (None, site.function):
                return False
            caller = site.function
    return False


def described(cause: BaseException) -> str:
    """An exception of the host's, for a message. Calls to and fro nest such messages."""
    text = repr(cause)
    if type(cause).__name__ == "CLIPSError":  # whose quotes each level would escape again
        text = "CLIPSError: " + str(cause).partition("\n")[0]
    return text if len(text) <= _LONGEST_CAUSE else f"{text[:_LONGEST_CAUSE]}..."


def sites_since(callers: Container[CodeType] = ()) -> Iterator[Site]:
    """The generated code that runs inside the latest call of these functions, innermost first."""
    for frame in running_frames():
        if frame.f_code in callers:
            return
        if site := site_of(frame):
            yield site


def pending_calls() -> int:
    """How many calls are waiting for an argument, which CLIPS counts in a trace's depth."""
    sites = ((site_of(frame), frame) for frame in running_frames())
    return sum(site.pending_calls(frame) for site, frame in sites if site)


def calls(error: BaseException | None = None) -> list[RunningConstruct]:
    """The CLIPS code that raised an error, or that is running now, innermost first."""
    return list(calls_of(frame_positions(error)))


def calls_of(found: Iterable[FramePosition]) -> Iterator[RunningConstruct]:
    """A condition that has only passed its match on to another is no caller."""
    in_network = False
    for position in found:
        is_condition = position.site.is_condition
        if not (in_network and is_condition):
            yield position.call
        in_network = is_condition


def frame_positions(error: BaseException | None = None) -> list[FramePosition]:
    """The frames behind `calls`. A recursion has each of its lines once.

    The deffunction that stands for a Python function is left out, since the user did not write it.
    """
    left = list(_frames_left(error))[::-1] if error else []
    seen = {frame for frame, _, _ in left}
    found: dict[tuple[int, int], FramePosition] = {}
    for frame, line, offset in left + [one for one in _nearer_frames() if one[0] not in seen]:
        if (site := site_of(frame)) and (id(frame.f_code), line) not in found:
            found[id(frame.f_code), line] = FramePosition(site, frame, line, offset)
    return [one for one in found.values() if not one.site.map.get("extern")]


def _nearer_frames() -> Iterator[tuple[FrameType, int, int]]:
    """The running frames, cut short in a recursion through the host, whose every level reports."""
    crossed = 0
    for frame in running_frames():
        crossed += frame.f_code is call_host.__code__
        if crossed > _TRACED_HOST_CALLS:
            return
        yield frame, frame.f_lineno, frame.f_lasti
