"""Room for deep calls, without a change to Python's recursion limit, which all threads share.

A call that finds its thread's stack nearly used up goes on in a new thread, while the old one
waits. So one logical stack is made of segments, of which only the last is running.
"""

from __future__ import annotations

import sys
from _thread import _local, start_new_thread
from collections.abc import Callable, Iterator
from functools import wraps
from types import FrameType
from typing import TYPE_CHECKING, Any, Final, ParamSpec, TypeVar

if TYPE_CHECKING:
    from _queue import SimpleQueue

    Inbox = SimpleQueue["_Segment"]

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

FRAME_LIMIT: Final = 25_500  # in all segments, or the host's recursion limit if that is higher
_SEGMENT: Final = 1000  # frames; with calls through C among them, these fit in half a megabyte
_MOST_SEGMENTS: Final = 1000
_HOST_NEEDS: Final = 200  # frames that a thread must have left to run the host's functions


class _Thread(_local):
    segment: _Segment | None = None  # the one that it runs, unless that is the first


_thread: Final = _Thread()
# Python 3.11 counts calls through C against the limit too. A test against this takes 300 of them.
_NESTED: Any = int
for _ in range(300):
    _NESTED = (_NESTED,)


def _depth(frame: FrameType | None, base: FrameType | None = None) -> int:
    depth = 0
    while frame is not base and frame is not None:
        depth, frame = depth + 1, frame.f_back
    return depth


def _capacity() -> int:
    return min(sys.getrecursionlimit(), _SEGMENT)


def has_room(share: float = 0.4) -> bool:
    """Whether this share of the thread's frames is still free."""
    capacity = _capacity()
    try:
        sys._getframe(capacity // 8)
    except ValueError:  # So few frames cannot have made enough calls through C to matter.
        return True
    try:
        sys._getframe(int(capacity * (1 - share)))
    except ValueError:
        pass
    else:
        return False
    try:
        return capacity < _SEGMENT or share < 0.4 or isinstance(0, _NESTED)
    except RecursionError:
        return False


def free_frames() -> int:
    return _capacity() - _depth(sys._getframe())


class _Segment:
    """A call that another thread makes for the `caller`, which waits for it at its `inbox`."""

    def __init__(self, call: Callable[[], Any], caller: FrameType) -> None:
        from _queue import SimpleQueue

        outer = self.outer = _thread.segment
        self.call, self.caller = call, caller
        self.base: FrameType | None = None  # the frame that it begins with
        self.number: int = outer.number + 1 if outer else 1
        self.frames: int = _depth(caller, outer.base) + outer.frames if outer else _depth(caller)
        self.inbox: Inbox = SimpleQueue()
        self.home: Inbox | None = None  # of the host's own thread, unless it runs there
        self.value: Any = None
        self.error: BaseException | None = None

    def run(self) -> None:
        interrupted, _thread.segment, self.base = _thread.segment, self, sys._getframe()
        try:
            self.value = self.call()
        except BaseException as error:
            self.error = error
        finally:
            _thread.segment, self.base = interrupted, None
            self.inbox.put(self)

    def wait(self, on_signal: Callable[[BaseException], None] | None) -> Any:
        """Give the outcome, and until then run what is sent back to this thread.

        What a signal handler raises here must wait for the end too, unless it comes again.
        """
        signalled: BaseException | None = None
        while True:
            try:
                sent = self.inbox.get()
            except BaseException as error:
                if signalled is not None or getattr(error, "is_final", False):
                    raise
                signalled = error
                if on_signal is not None:
                    on_signal(error)
                continue
            if sent is self:
                break
            sent.run()
        try:
            if (signalled or self.error) is not None:
                raise signalled or self.error  # type: ignore[misc]
            return self.value
        finally:
            signalled = self.error = None  # or the traceback would hold itself


def on_new_segment(
    call: Callable[[], _Result],
    caller: FrameType,
    on_signal: Callable[[BaseException], None] | None = None,
) -> _Result:
    """Make a call on a new thread's stack, as if from a frame. Past the limit, RecursionError."""
    segment = _Segment(call, caller)
    most = max(FRAME_LIMIT, sys.getrecursionlimit())
    if segment.frames > most or segment.number > _MOST_SEGMENTS:
        raise RecursionError("calls are nested too deeply")
    segment.home = segment.outer.home if segment.outer else None
    if segment.home is None:
        left = min(sys.getrecursionlimit(), 3 * _SEGMENT) - _depth(caller)
        segment.home = segment.inbox if left >= _HOST_NEEDS else None
    try:
        start_new_thread(segment.run, ())
    except RuntimeError as refusal:
        raise RecursionError("there is no thread to be had for deeper calls") from refusal
    result: _Result = segment.wait(on_signal)
    return result


def at_home(function: Callable[..., _Result], *arguments: object) -> _Result:
    """Call on the thread that the host called from, which may have state that others lack."""
    current = _thread.segment
    if current is None or current.home is None:
        return function(*arguments)
    segment = _Segment(lambda: function(*arguments), sys._getframe())
    current.home.put(segment)
    result: _Result = segment.wait(None)
    return result


def roomy(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """For a function through which a recursion passes that is as deep as the user's input."""

    @wraps(function)
    def with_room(*arguments: _Parameters.args, **options: _Parameters.kwargs) -> _Result:
        if has_room():
            return function(*arguments, **options)
        return _continued(function, arguments, options)

    return with_room


def _continued(function: Callable[..., _Result], arguments: Any, options: Any) -> _Result:
    return on_new_segment(lambda: function(*arguments, **options), sys._getframe(1))


def running_frames() -> Iterator[FrameType]:
    """The frames of the logical stack, innermost first."""
    frame: FrameType | None = sys._getframe()
    segment = _thread.segment
    while frame is not None:
        if segment is not None and frame is segment.base:
            frame, segment = segment.caller, segment.outer
        else:
            yield frame
            frame = frame.f_back
