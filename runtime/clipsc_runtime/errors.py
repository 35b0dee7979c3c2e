"""The exceptions that unwind running CLIPS code, and the form of every message."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from .values import Value

UNSET: Final = object()


class ClipsError(Exception):
    """An error that stops execution. It is reported where it is caught.

    `value` is what CLIPS's function returns all the same, where its declaration does not tell.
    """

    def __init__(self, code: str, message: str, value: Value = UNSET) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.value = value


class Halted(ClipsError):
    """Execution stops for an error that has been reported already, or that has no message."""

    def __init__(self, value: Value = UNSET) -> None:
        super().__init__("PRCCODE4", "execution halted", value)


class Aftermath(Halted):
    """An assert or the like has gone through in spite of an error, and now execution stops."""


class Exit(SystemExit):
    """The program called `(exit)`."""

    def __init__(self, status: int | None = None) -> None:
        super().__init__(status or 0)
        self.status = status


class Place(NamedTuple):
    """Where a message points. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str = ""
    width: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


def format_message(
    severity: str, code: str, message: str, place: Place | None = None, notes: Iterable[str] = ()
) -> str:
    """A message in the one form that the compiler and the runtime share."""
    lines = [f"{place}: " * bool(place) + f"{severity}[{code}]: {message}"]
    margin = " " * max(5, len(str(place.line)) if place else 0)
    if place and place.text:
        text, column = place.text.rstrip(), place.column - 1
        if column > 100:
            text, column = "..." + text[column - 60 :], 63
        text = text if len(text) <= 160 else text[:157] + "..."
        width = max(1, min(place.width, len(text) - column))
        indent = len(text[:column].expandtabs(4))
        lines.append(f"{place.line:>{len(margin)}} | {text.expandtabs(4)}")
        lines.append(f"{margin} | {' ' * indent}{'^' * width}")
    lines += [f"{margin} = {note}" for note in notes]
    return "\n".join(lines) + "\n"
