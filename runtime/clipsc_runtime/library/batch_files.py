"""Running the commands of a file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Lexeme, Value, text_of
from ..operations.command_input import PROMPT, BatchFile, BatchInput, Command

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("batch_files")


def _opened(env: Engine, name: Value) -> BatchFile | None:
    try:
        return BatchFile(env, text_of(name))
    except ClipsError as error:
        if error.code != "ARGACCES3":  # A refusal by the host halts; a missing file does not.
            raise
        env.fail(error)
        return None


@builtin("batch", "lexeme", "boolean")
def batch(env: Engine, name: Lexeme) -> bool:
    """Take the next input from a file, echoed as if typed. Outside the shell it runs at once."""
    if (file := _opened(env, name)) is None:
        return False
    if isinstance(env.routers.stdin, BatchInput):
        env.routers.stdin.files.append(file)
        return True
    source = env.routers.stdin = BatchInput(env)
    source.files.append(file)
    try:
        while source.has_more:
            env.write(PROMPT)
            command = Command()
            source.fill(command)
            if not command.complete:
                env.write("\n")
                command.add("\n")
            if command.started:
                command.run(env)
    finally:
        env.routers.stdin = source.keyboard
    return True


@builtin("batch*", "lexeme", "boolean")
def batch_silently(env: Engine, name: Lexeme) -> bool:
    """Run the commands of a file at once, without prompts, echo or their values."""
    if (file := _opened(env, name)) is None:
        return False
    while file.position < len(file.text):
        if env.pulse.due:
            env.pulse.check()
        command = Command()
        command.origin = file.name, file.line
        while not command.complete and (line := file.take(whole_line=True)):
            command.add(line)
        if not command.complete:
            command.add("\n")
        if command.complete:  # CLIPS drops an unfinished last command without a word.
            command.run(env, silently=True)
            env.bindings.clear()
    return True
