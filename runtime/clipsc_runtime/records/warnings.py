"""What was guessed or lost on the way from rows to facts: one warning of each kind for a call."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from ..language.errors import format_message

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MOST_SUBJECTS: Final = 6


class RecordsWarning(UserWarning):
    """Records were accepted, but something was guessed or lost. `code` is such as "RECORDS7"."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


class _Kind:
    """The first message of one code, and how often that kind of thing happened."""

    def __init__(self, message: str, unit: str) -> None:
        self.message, self.unit, self.count = message, unit, 0
        self.subjects: dict[str, None] = {}

    def text(self) -> str:
        tally = f"{self.count} {self.unit}{'s' * (self.count != 1)} in all"
        if others := list(self.subjects)[1:]:
            more = " and more" * (len(others) > _MOST_SUBJECTS)
            tally += f", also for {', '.join(others[:_MOST_SUBJECTS])}{more}"
        return f"{self.message} ({tally})"


class Warnings:
    """The warnings of one call. `issue` gives them to Python, and `write` to the command line."""

    __slots__ = ("_kinds", "offsets")

    def __init__(self) -> None:
        self._kinds: dict[str, _Kind] = {}
        self.offsets: dict[object, str] = {}  # for each slot, that of the call's first time

    def note(
        self,
        code: str,
        message: str | Callable[[], str],
        *,
        count: int = 1,
        unit: str = "row",
        subject: str = "",
    ) -> None:
        """Count `count` more of a kind. Only the first message of a code is made and kept.

        A message reads "PLACE: what happened; what to do". The `subject`, such as a slot's name in
        backquotes, is listed if it is not that of the first message.
        """
        kind = self._kinds.get(code)
        if kind is None:
            kind = _Kind(message if isinstance(message, str) else message(), unit)
            self._kinds[code] = kind
        kind.count += count
        if subject:
            kind.subjects[subject] = None

    def take(self) -> list[tuple[str, str]]:
        """The code and the text of each warning, which is then forgotten."""
        kinds, self._kinds = self._kinds, {}
        return [(code, kind.text()) for code, kind in kinds.items()]

    def write(self, env: Engine) -> None:
        """Print each warning on standard error, as a message with its code."""
        for code, text in self.take():
            env.routers.write("stderr", format_message("warning", code, text))

    def issue(self, stacklevel: int) -> None:
        """Give each warning to Python's `warnings`. Level 1 is the caller of this method."""
        for code, text in self.take() if self._kinds else ():
            warning = RecordsWarning(f"warning[{code}]: {text}", code)
            warnings.warn(warning, stacklevel=stacklevel + 1)
