"""What the shell's prompt and the inspector's share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.operations.command_input import Command, lines_of

STEPS_KEPT: Final = 100  # for (undo)


def commands_in(text: str) -> Iterator[Command]:
    """The commands of a text that was typed or pasted. The last may be incomplete."""
    command = Command()
    for line in lines_of(text):
        command.add(line)
        if command.complete:
            yield command
            command = Command()
    if command.started:
        yield command


def has_own(env: Engine, function: str) -> bool:
    """Whether the program has a function of this name, which comes before a prompt's command."""
    kinds = "deffunction", "defgeneric"
    return function in env.externs or any(env.catalog.visible(kind, function) for kind in kinds)


def report_failure(env: Engine, error: Exception) -> None:
    """Report what ended a command. A fault of our own must not cost the user the environment."""
    try:
        env.fail(error)
    except Exception:
        env.report("INTERNAL1", f"clipsc failed on this command: {error!r}")
