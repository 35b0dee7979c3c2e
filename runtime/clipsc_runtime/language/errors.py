"""The exceptions that unwind running CLIPS code, and the form of every message."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple, cast

from .values import Value

UNSET: Final = cast(Value, object())
_STYLES: Final = {"error": "1;31", "warning": "1;33", "note": "1;36"}
_MARGIN: Final = "1;34"
_CONTROLS: Final = dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], "\ufffd")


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


class LateHalt(Halted):
    """An assert or the like has gone through in spite of an error, and now execution stops."""


class Overdue(BaseException):
    """A deadline has passed. Unlike an error, this is nothing that CLIPS code can catch."""

    def __init__(self, seconds: float) -> None:
        super().__init__(f"the time limit of {seconds:g} second{'s' * (seconds != 1)} has passed")


class Stopped(BaseException):
    """The host has halted a run whose rule will not end."""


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
    severity: str,
    code: str,
    message: str,
    place: Place | None = None,
    notes: Iterable[str] = (),
    colour: bool = False,
) -> str:
    """A message in the one form that the compiler and the runtime share."""

    def paint(text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if colour else text

    accent = _STYLES.get(severity, "1")
    label = paint(f"{severity}[{code}]", accent)
    lines = [f"{place}: " * bool(place) + label + paint(f": {message}", "1")]
    margin = " " * max(5, len(str(place.line)) if place else 0)
    if place and place.text:
        text, column = place.text.rstrip(), place.column - 1
        if column > 100:
            text, column = "..." + text[column - 60 :], 63
        text = text if len(text) <= 160 else text[:157] + "..."
        indent = _cells(_shown(text[:column]))
        width = max(1, _cells(_shown(text[: column + place.width])) - indent)
        lines.append(f"{paint(f'{place.line:>{len(margin)}} |', _MARGIN)} {_shown(text)}")
        lines.append(f"{paint(f'{margin} |', _MARGIN)} {' ' * indent}{paint('^' * width, accent)}")
    lines += [f"{paint(f'{margin} =', _MARGIN)} {note}" for note in notes]
    return "\n".join(lines) + "\n"


def _shown(text: str) -> str:
    """A line of source without the control characters, which would move a terminal's cursor."""
    return text.expandtabs(4).translate(_CONTROLS)


def _cells(text: str) -> int:
    """How many columns of a terminal a text takes."""
    if text.isascii():
        return len(text)
    from unicodedata import category, east_asian_width

    spacing = (one for one in text if category(one) not in ("Mn", "Me", "Cf") or one == "\xad")
    return sum(2 if east_asian_width(one) in ("W", "F") else 1 for one in spacing)
