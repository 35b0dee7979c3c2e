"""How errors in CLIPS code reach Python."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from ..engine.engine import Engine
from ..language.errors import ClipsError
from ..stack import tracebacks
from ..stack.headroom import headroom
from ..stack.interrupts import interruptible

Reports = list[tuple[ClipsError, str]]


class CLIPSError(RuntimeError):
    """An error in CLIPS code. Its text is the whole message, and `code` is such as "PRNTUTIL7"."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


def refusal(code: str, message: str) -> CLIPSError:
    """The error for a request that the interface itself turns down."""
    return CLIPSError(f"error[{code}]: {message}", code)


@contextmanager
def guarded(engine: Engine, reports: Reports | None = None) -> Iterator[None]:
    """Run CLIPS code so that the environment stays usable. Errors go to `reports`, or print."""
    outer, engine.captured_errors = engine.captured_errors, reports
    matching = engine.memory.matching
    halting = engine.forgive()  # of the CLIPS code that called Python, if any did
    try:
        with engine.step("a call from Python"), headroom, interruptible(engine):
            try:
                yield
            except Exception as error:
                engine.fail(error)
    except BaseException as error:
        for call in tracebacks.calls(error)[:1]:
            if call.construct and call.place:
                error.add_note(f"in {call.construct} at {call.place}")
        raise
    finally:
        engine.captured_errors = outer
        engine.memory.matching = matching
        engine.forgive()
        if halting:
            engine.memory.unsettled.append(None)


@contextmanager
def raising(engine: Engine) -> Iterator[None]:
    """Turn the errors that are reported here into one CLIPSError."""
    reports: Reports = []
    with guarded(engine, reports):
        yield
    if reports:
        raise failure(engine, reports)


def conclude(engine: Engine, reports: Reports, succeeded: bool) -> None:
    """Raise the errors of what failed. Those that CLIPS went on after are only printed."""
    if not succeeded:
        raise failure(engine, reports)
    for _, text in reports:
        engine.routers.write("stderr", text)


def failure(engine: Engine, reports: Reports) -> CLIPSError:
    """One exception for the reports. A router that listens for errors hears of them too."""
    if not reports:
        return refusal("PRCCODE4", "execution halted")
    text = "".join(text for _, text in reports)
    if engine.routers.is_diverted("stderr"):
        engine.routers.write("stderr", text)
    first = next((error for error, _ in reports if error.__cause__), reports[0][0])
    raised = CLIPSError(text.rstrip(), first.code)
    calls = tracebacks.calls(first)
    if cause := first.__cause__:
        raised.__cause__ = cause.with_traceback(_through(calls, cause.__traceback__))
    return raised.with_traceback(_through(calls, None))


def _through(calls: list[tracebacks.Call], inner: TracebackType | None) -> TracebackType | None:
    """A traceback that passes through the lines of CLIPS source, and goes on with `inner`."""
    for construct, place in calls:
        if construct and place:
            code = compile("frame()", place.file, "eval")
            code = code.replace(co_name=construct, co_firstlineno=place.line)
            inner = TracebackType(inner, eval(code, {"frame": sys._getframe}), -1, place.line)
    return inner
