"""A call from Python into CLIPS code: its turn, its deadline, Ctrl-C, and its errors."""

from __future__ import annotations

import sys
from collections.abc import Generator
from contextlib import suppress
from time import monotonic
from types import TracebackType

from ..engine.engine import Engine
from ..language.errors import ClipsError, Overdue
from ..stack import tracebacks
from ..stack.interrupts import interruptible
from .errors import CLIPSError, refusal
from .turns import wait_for_turn

Reports = list[tuple[ClipsError, str]]
_UNNAMED = "a call from Python"


class guarded:
    """Runs CLIPS code so that the environment stays usable. Errors go to `reports`, or print.

    A deadline raises CLIPSError, and so does any error in a strict environment.
    """

    __slots__ = ("_call", "_engine")

    def __init__(
        self,
        engine: Engine,
        reports: Reports | None = None,
        step: str = _UNNAMED,
        timeout: float | None = None,
        raises: bool = False,
    ) -> None:
        self._engine, self._call = engine, _call(engine, reports, step, timeout, raises)

    def __enter__(self) -> None:
        next(self._call)

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        try:
            if error is None:
                next(self._call, None)
            else:
                with suppress(StopIteration):
                    self._call.throw(error)
            return True
        finally:
            # Last of all, or the next new object would start a collection within the call.
            self._engine.pulse.restore_collector()


def _call(
    engine: Engine, reports: Reports | None, step: str, timeout: float | None, raises: bool
) -> Generator[None, None, None]:
    turn, pulse, since = engine.turn, engine.pulse, None
    taken = turn.acquire(False)
    if not taken:
        since = monotonic()
        taken = wait_for_turn(engine, engine.timeout if timeout is None else timeout)
    outer, matching = engine.captured_errors, engine.memory.matching
    heard = engine.captured_errors = [] if reports is None and engine.strict else reports
    halting = engine.forgive()  # of the CLIPS code that called Python, if any did
    overdue = False
    try:
        with engine.step(step), interruptible(engine):
            pulse.begin(engine.timeout if timeout is None and not pulse.is_busy else timeout, since)
            try:
                yield
            except Overdue as late:
                heard = engine.captured_errors = heard or []
                engine.fail(late)
                overdue = True
            except Exception as error:
                engine.fail(error)
            finally:
                engine.memory.matching = matching
                pulse.end()
    except BaseException as error:
        for call in tracebacks.calls(error)[:1]:
            if call.construct and call.place:
                error.add_note(f"in {call.construct} at {call.place}")
        raise
    else:
        if heard and (overdue or raises or engine.strict):
            raise failure(engine, heard, heard[-1][0] if overdue else None)
    finally:
        engine.captured_errors = outer
        engine.forgive()
        if halting:
            engine.memory.unsettled.append(None)
        if taken:
            turn.release()


def raising(engine: Engine, step: str = _UNNAMED, timeout: float | None = None) -> guarded:
    """Turn the errors that are reported here into one CLIPSError."""
    return guarded(engine, [], step, timeout, raises=True)


def conclude(engine: Engine, reports: Reports, succeeded: bool) -> None:
    """Raise the errors of what failed. Those that CLIPS went on after are only printed."""
    if not succeeded:
        raise failure(engine, reports)
    for _, text in reports:
        engine.routers.write("stderr", text)


def failure(engine: Engine, reports: Reports, first: ClipsError | None = None) -> CLIPSError:
    """One exception for the reports. A router that listens for errors hears of them too."""
    if not reports:
        return refusal("PRCCODE4", "execution halted")
    text = "".join(text for _, text in reports)
    if engine.routers.is_diverted("stderr"):
        engine.routers.write("stderr", text)
    first = first or next((error for error, _ in reports if error.__cause__), reports[0][0])
    raised = CLIPSError(text.rstrip(), first.code)
    calls = tracebacks.calls(first)
    if cause := first.__cause__:
        raised.__cause__ = cause.with_traceback(_through(calls, cause.__traceback__))
    return raised.with_traceback(_through(calls, None))


def _through(
    calls: list[tracebacks.RunningConstruct], inner: TracebackType | None
) -> TracebackType | None:
    """A traceback that passes through the lines of CLIPS source, and goes on with `inner`."""
    for construct, place in calls:
        if construct and place:
            code = compile("frame()", place.file, "eval")
            code = code.replace(co_name=construct, co_firstlineno=place.line)
            inner = TracebackType(inner, eval(code, {"frame": sys._getframe}), -1, place.line)
    return inner
