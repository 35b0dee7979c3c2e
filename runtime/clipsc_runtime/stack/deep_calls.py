"""Room for deep calls, without a change to Python's recursion limit, which all threads share.

A call that finds its stack nearly used up moves to a thread with a large one, while the caller
waits. It moves only once, since that thread alone may go as deep as CLIPS code may.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial, wraps
from types import FrameType
from typing import TYPE_CHECKING, Any, Final, ParamSpec, TypeVar

if TYPE_CHECKING:
    from .large_stack import MovedCall

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

FRAME_LIMIT: Final = 25_500  # on both stacks, or the host's recursion limit if that is higher
_USUAL: Final = 1000  # frames; with calls through C among them, these fit in half a megabyte
# The calls that run on another thread than their callers, by the frames at which they begin.
MOVED: Final[dict[FrameType, MovedCall]] = {}
# Python counts calls through C against a limit too. A test against this takes 300 of them.
_NESTED: Any = int
for _ in range(300):
    _NESTED = (_NESTED,)


def _moved_call() -> MovedCall | None:
    """The call that this thread has been started for, if it has a large stack."""
    return sys.modules[f"{__package__}.large_stack"].own_call() if MOVED else None


def free_frames(share: float = 0.4) -> int:
    """How many more frames this thread can take. 0 if that is less than a share of the usual."""
    if moved := _moved_call():
        return moved.free_frames()
    capacity = min(sys.getrecursionlimit(), _USUAL)
    for depth in capacity // 8, int(capacity * (1 - share)):
        try:
            sys._getframe(depth)
        except ValueError:
            break
    else:
        return 0
    try:  # Few frames cannot have made enough calls through C to matter.
        if depth > _USUAL // 2 and share >= 0.4:
            isinstance(0, _NESTED)
    except RecursionError:
        return 0
    return capacity - depth


def on_large_stack(
    call: Callable[[], _Result],
    caller: FrameType,
    on_signal: Callable[[BaseException], None] | None = None,
) -> _Result:
    """Make a call that has found no room, as if from a frame. Past the limit, RecursionError."""
    from .large_stack import move

    frames = max(FRAME_LIMIT, min(sys.getrecursionlimit(), 600_000))
    frames = 0 if _moved_call() else frames - sum(1 for _ in running_frames())
    if frames <= 0:
        raise RecursionError("calls are nested too deeply")
    result: _Result = move(call, caller, frames, on_signal)
    return result


def on_hosts_thread(function: Callable[..., _Result], *arguments: object) -> _Result:
    """Call on the thread that the host called from, which may have state that others lack."""
    moved = _moved_call()
    if moved is None or not moved.caller_has_room:
        return function(*arguments)
    result: _Result = moved.call_back(lambda: function(*arguments), sys._getframe())
    return result


def with_room(frames: int, function: Callable[..., _Result], *arguments: object) -> _Result:
    """Call a function that may need so many frames, on a large stack if this one has too few."""
    free = free_frames()
    if free > frames or (free and _moved_call()):
        return function(*arguments)
    return on_large_stack(partial(function, *arguments), sys._getframe())


def recursive(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """For a function through which a recursion passes whose depth is not known beforehand."""

    @wraps(function)
    def call(*arguments: _Parameters.args, **options: _Parameters.kwargs) -> _Result:
        return with_room(0, partial(function, *arguments, **options))

    return call


def running_frames() -> Iterator[FrameType]:
    """The frames of this call and its callers, on whichever thread, innermost first."""
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        if frame in MOVED:
            frame = MOVED[frame].caller
        else:
            yield frame
            frame = frame.f_back
