"""Running the commands of a file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..commands import PROMPT, BatchFile, BatchInput, Command
from ..declarations import builtin
from ..engine import compiler
from ..values import Value, text_of

if TYPE_CHECKING:
    from ..engine import Engine


def _path(name: Value) -> str:
    return text_of(name) if type(name) is bytes else str(name)


@builtin("batch", "lexeme", "boolean")
def batch(env: Engine, name: Value) -> bool:
    """Take the next input from a file, echoed as if typed. Outside the shell it runs at once."""
    file = BatchFile(_path(name))
    if isinstance(env.routers.stdin, BatchInput):
        env.routers.stdin.files.append(file)
        return True
    source = env.routers.stdin = BatchInput(env)
    source.files.append(file)
    try:
        while any(each.position < len(each.text) for each in source.files):
            env.write(PROMPT)
            command = Command()
            source.fill(command)
            if not command.complete and not command.text.endswith("\n"):
                env.write("\n")
            if command.started or not command.complete:
                compiler().execute(env, command.text)
    finally:
        env.routers.stdin = source.keyboard
    return True


@builtin("batch*", "lexeme", "boolean")
def batch_silently(env: Engine, name: Value) -> bool:
    """Run the commands of a file at once, without prompts, echo or their values."""
    file = BatchFile(_path(name))
    command = Command()
    for line in [*iter(lambda: file.take(whole_line=True), ""), "\n"]:
        command.add(line)
        if command.complete:
            live = compiler()
            raw = next(live.split(live.Source(file.name, command.text)))
            live.define(env, raw) if raw.is_construct else live.evaluate(env, command.text)
            command = Command()
    return True
