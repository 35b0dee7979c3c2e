"""Runs one call on a new thread that has a large stack, and its own allowance of Python frames."""

from __future__ import annotations

import ctypes
import sys
import weakref
from _queue import SimpleQueue
from collections.abc import Callable
from importlib.machinery import BuiltinImporter
from importlib.util import module_from_spec
from types import FrameType
from typing import Any, Final

from .deep_calls import MOVED

_BYTES_PER_FRAME: Final = 2000  # of the C stack, ample even if every call goes through C
_SPARE: Final = 1000  # frames, for what runs between two looks at the stack
_HOST_NEEDS: Final = 200  # frames that a thread must have left to run the host's functions

# A module of our own, since gevent replaces the threads in the usual one, and they share a stack.
_threads: Final[Any] = module_from_spec(BuiltinImporter.find_spec("_thread"))  # type: ignore[arg-type]
BuiltinImporter.exec_module(_threads)
_starting: Final = _threads.allocate_lock()
_own: Final = _threads._local()
_python: Final = ctypes.PyDLL(None, handle=ctypes.pythonapi._handle)
_python.PyThreadState_Get.restype = ctypes.POINTER(ctypes.c_int * 24)


def _allow(frames: int) -> Callable[[], int]:
    """Let this thread go so many frames deep. Gives a function that says how many are left.

    Python has only one limit for all threads, and on 3.11 a higher one would let any of them
    overflow its stack. But it counts down in each thread's state: for frames, and from 3.12 on
    apart for calls through C. Where those counters are differs, so they are found by their moving.
    """
    state = _python.PyThreadState_Get().contents
    here, deeper = state[:], (lambda: state[:])()
    _python.Py_LeaveRecursiveCall()
    shallower = state[:]
    _python.Py_EnterRecursiveCall(b"")
    of_frames = [at for at, count in enumerate(here) if deeper[at] == count - 1]
    of_calls = [at for at, count in enumerate(here) if shallower[at] == count + 1]
    if len(of_frames) != 1 or state[of_frames[0] + 1] != sys.getrecursionlimit():
        raise RecursionError("this Python has no room for deeper calls")
    for at in of_calls:
        state[at] = 3 * frames
    state[of_frames[0]] = frames
    return lambda: state[of_frames[0]]


class MovedCall:
    """A call that one thread makes for the `caller` on another, which waits at the `inbox`."""

    def __init__(self, call: Callable[[], Any], caller: FrameType) -> None:
        self.call, self.caller = call, caller
        self.inbox: SimpleQueue[object] = SimpleQueue()
        self.caller_has_room = False
        self.value: Any = None
        self.error: BaseException | None = None

    def run(self, frames: int = 0, _lifeline: object = None) -> None:
        try:
            MOVED[sys._getframe()] = self
            if frames:
                self._left, _own.call = _allow(frames + _SPARE), self
            self.value = self.call()
        except BaseException as error:
            self.error = error
        finally:
            MOVED.pop(sys._getframe(), None)
            self.inbox.put(self)

    def free_frames(self) -> int:
        return max(0, self._left() - _SPARE)

    def call_back(self, call: Callable[[], Any], caller: FrameType) -> Any:
        """Have the waiting thread make a call."""
        back = MovedCall(call, caller)
        self.inbox.put(back)
        return back.wait(None)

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
            if not isinstance(sent, MovedCall):  # The thread has ended before its first frame.
                raise MemoryError
            sent.run()
        try:
            if (signalled or self.error) is not None:
                raise signalled or self.error  # type: ignore[misc]
            return self.value
        finally:
            signalled = self.error = None  # or the traceback would hold itself


def own_call() -> MovedCall | None:
    return getattr(_own, "call", None)


def move(
    call: Callable[[], Any],
    caller: FrameType,
    frames: int,
    on_signal: Callable[[BaseException], None] | None,
) -> Any:
    moved = MovedCall(call, caller)
    try:
        sys._getframe(min(sys.getrecursionlimit(), 3000) - _HOST_NEEDS)
    except ValueError:
        moved.caller_has_room = True
    arguments: Any = frames, set()  # Only the thread keeps the set, so its end tells of theirs.
    ended = weakref.ref(arguments[1], moved.inbox.put)
    with _starting:
        usual = _threads.stack_size((frames + _SPARE) * _BYTES_PER_FRAME // 65536 * 65536)
        try:
            _threads.start_new_thread(moved.run, arguments)
        except RuntimeError as refusal:
            raise MemoryError from refusal
        finally:
            _threads.stack_size(usual)
    del arguments
    try:
        return moved.wait(on_signal)
    finally:
        del ended
