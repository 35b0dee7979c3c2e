"""Threads take turns at an environment: each public method first waits for `Engine.turn`."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from time import monotonic
from types import FunctionType
from typing import TYPE_CHECKING, Any, Final, TypeVar

from ..language.errors import Overdue
from ..stack.deep_calls import running_frames
from ..stack.turn_locks import orphans
from .errors import refusal

if TYPE_CHECKING:
    from ..engine.engine import Engine

_Class = TypeVar("_Class", bound=type)
_Method = TypeVar("_Method", bound=Callable[..., Any])
PATIENCE: Final = 5.0  # seconds that one call of the host's Python may keep another thread waiting
_GLANCE: Final = 0.05
_SPECIAL: Final = frozenset({
    "__call__", "__copy__", "__deepcopy__", "__getitem__", "__iter__", "__reduce__", "__str__",
})  # fmt: skip


def wait_for_turn(env: Engine, timeout: float | None) -> bool:
    """Wait until the thread that has the turn is done. Say whether it is to be released.

    Nothing tells whether a Python function that it has called is waiting for this very thread.
    So one that takes long is taken to be.
    """
    calls, innermost = env.host_calls[:1], env.host_calls[-1:]
    if innermost and any(frame is innermost[0] for frame in running_frames()):
        return False  # That function is the caller, whose call has moved to a large stack.
    turn = env.turn  # the one that the caller will release; the inspector puts in another
    if turn in orphans:
        raise refusal(
            "THREAD1",
            "another thread was in the middle of a call when this process was forked;"
            " make a new environment here, or fork between calls",
        )
    start = since = monotonic()
    while not turn.acquire(timeout=_GLANCE):
        now = monotonic()
        if timeout is not None and now - start > timeout:
            message = f"{Overdue(timeout)}, while another thread was using the environment"
            raise refusal("LIMIT5", message)
        if not calls or calls != env.host_calls[:1]:
            calls, since = env.host_calls[:1], now
        elif now - since > PATIENCE:
            raise refusal(
                "THREAD1",
                "another thread is using the environment, and has been in a Python function for"
                f" {PATIENCE:g} seconds; if that function waits for this thread, have it make the"
                " call itself, or give each thread an environment of its own",
            )
    return True


def out_of_turn(method: _Method) -> _Method:
    """Mark a method that needs no turn, or takes it by itself."""
    method.__dict__["out_of_turn"] = True
    return method


def _in_turn(method: Any, engine_of: Callable[[Any], Engine]) -> Any:
    if method is None or hasattr(method, "out_of_turn"):
        return method

    def in_turn(self: object, /, *arguments: object, **options: object) -> object:
        env = engine_of(self)
        turn = env.turn
        if not (turn.acquire(False) or wait_for_turn(env, env.timeout)):
            return method(self, *arguments, **options)
        try:
            return method(self, *arguments, **options)
        finally:
            turn.release()

    # What `functools.wraps` does, in a third of the time: this runs for every method at each start.
    in_turn.__name__, in_turn.__qualname__ = method.__name__, method.__qualname__
    in_turn.__doc__, in_turn.__module__ = method.__doc__, method.__module__
    in_turn.__dict__["__wrapped__"] = method
    return in_turn


def taking_turns(engine: str) -> Callable[[_Class], _Class]:
    """Make a class's public methods and properties wait. `engine` is the attribute that has it."""
    engine_of = attrgetter(engine)

    def change(cls: _Class) -> _Class:
        for name, member in list(vars(cls).items()):
            if name.startswith("_") and name not in _SPECIAL:
                continue
            if isinstance(member, FunctionType):
                setattr(cls, name, _in_turn(member, engine_of))
            elif isinstance(member, property):
                accessors = (_in_turn(one, engine_of) for one in (member.fget, member.fset))
                setattr(cls, name, property(*accessors))
        return cls

    return change
