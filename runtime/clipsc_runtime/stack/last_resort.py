"""Words a fault of clipsc itself as a message, for a process that is clipsc's own."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Final, Protocol

from ..language.errors import Place, format_message
from .tracebacks import calls, described, translate

SHOW_TRACEBACK: Final = "CLIPSC_TRACEBACK"  # the environment variable


class Placed(Protocol):
    @property
    def place(self) -> Place: ...


def note_place(error: Exception, source: Placed) -> None:
    """Say which piece of CLIPS source was being compiled when clipsc failed."""
    vars(error).setdefault("clips_source", source)


def _place_of(error: Exception) -> Place | None:
    with suppress(Exception):  # the fault may be in the maps themselves
        if source := vars(error).get("clips_source"):
            place: Place = source.place
            return place
        return next((call.place for call in calls(error) if call.place), None)
    return None


def fault_message(error: Exception) -> str:
    """The message for an exception that nothing has caught, unless Python is to show it."""
    if os.environ.get(SHOW_TRACEBACK):
        raise error
    if known := translate(error):
        return format_message("error", known.code, known.message, _place_of(error))
    note = f"this is a fault of clipsc; for a report of it, set {SHOW_TRACEBACK}=1 and run again"
    message = f"clipsc failed: {described(error)}"
    return format_message("error", "INTERNAL1", message, _place_of(error), [note])
