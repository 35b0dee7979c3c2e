"""How errors in CLIPS code reach Python."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..engine import Engine
from ..errors import ClipsError
from ..process import headroom


class CLIPSError(RuntimeError):
    """An error in CLIPS code. Its text is the whole message."""


@contextmanager
def raising(engine: Engine) -> Iterator[None]:
    """Turn the errors that are reported here into one CLIPSError."""
    outer = engine.captured_errors
    errors: list[tuple[ClipsError, str]] = []
    engine.captured_errors = errors
    try:
        with headroom:
            yield
    except Exception as error:
        engine.fail(error)
    finally:
        engine.captured_errors = outer
        engine.forgive()
    if errors:
        raise CLIPSError("".join(text for _, text in errors).rstrip())
