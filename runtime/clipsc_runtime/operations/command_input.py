"""Where a command at the prompt ends, and the batch files that stand in for the keyboard."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from ..io.decoding import UnknownEncoding, decode, plain
from ..io.windows_paths import why_unread
from ..language.errors import ClipsError, format_message
from ..language.values import text_of

if TYPE_CHECKING:
    from ..io.streams import Input

PROMPT: Final = "CLIPS> "

_LINE: Final = re.compile(r"[^\r\n]*[\r\n]?")
_MARK: Final = re.compile(r'[()";]|[^\x00-\x20\x7f()";]+')
_STRING_REST: Final = re.compile(r'(?:[^"\\]++|\\.)*+"', re.DOTALL)


class Command:
    """Collects lines until one ends with the first form complete. What follows that is ignored."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._unended = ""
        self._in_string = False
        self._depth = 0
        self.origin: tuple[str, int] | None = None  # the batch file and line at which it starts
        self.stray = False  # a `)` came first
        self.started = False
        self.complete = False

    @property
    def text(self) -> str:
        return "".join(self._lines) + self._unended

    def add(self, line: str) -> None:
        """Take one more line, or a part of one where a batch file ends in the middle."""
        self._unended += line
        if line.endswith(("\n", "\r")):
            self._lines.append(self._unended)
            self._unended = ""
            self.complete = self._closes(self._lines[-1])

    def run(self, env: Engine, silently: bool = False) -> None:
        """Define the construct, or evaluate the expression and print its value."""
        if self.stray:
            env.report("COMMLINE1", "a command cannot start with `)`")
            return
        compiler().execute(env, self.text, *self.origin or (), quiet=silently)

    def _closes(self, line: str) -> bool:
        """Follow one more line, and say whether the command is complete at its end."""
        position = 0
        while True:
            if self._in_string:
                if not (rest := _STRING_REST.match(line, position)):
                    return False
                self._in_string, position = False, rest.end()
            found = _MARK.search(line, position)
            if found is None or found[0] == ";":
                return self.stray or (self.started and not self._depth)
            mark, position = found[0], found.end()
            if mark == '"':
                self._in_string = True
            elif mark == "(":
                self._depth += self._depth > 0 or not self.started  # only in the first form
            elif mark == ")":
                self.stray |= not self.started
                self._depth -= self._depth > 0
            elif not self._depth:
                self.started = True
                return True
            self.started = True


def lines_of(text: str) -> Iterator[str]:
    """The lines with their ends. A carriage return ends one too."""
    return filter(None, _LINE.findall(text))


class BatchFile:
    """The text of a batch file, and how much of it has been read."""

    def __init__(self, env: Engine, path: str) -> None:
        try:
            content = env.routers.host.read(path)
        except OSError as problem:
            raise ClipsError("ARGACCES3", why_unread(path, problem)) from None
        try:
            self.text = decode(content, path, env.code_page)
        except UnknownEncoding as problem:  # The commands still run, on the bytes, as in CLIPS.
            env.routers.write("stderr", format_message("warning", problem.code, problem.message))
            self.text = plain(text_of(content))
        self.name = path
        self.position = 0
        self.line = 1

    def take(self, whole_line: bool) -> str:
        """The next character or the rest of the line, or "" at the end."""
        found = _LINE.match(self.text, self.position) if whole_line else None
        taken = found[0] if found else self.text[self.position : self.position + 1]
        self.position += len(taken)
        self.line += taken.endswith("\n")
        return taken


class BatchInput:
    """Standard input that comes from batch files while there are any, and is echoed by the line."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.keyboard: Input = env.routers.stdin
        self.files: list[BatchFile] = []  # the last is read first
        self._unechoed = ""

    def take(self, whole_line: bool) -> str:
        """The next character or the rest of the line, or "" once all the files have ended."""
        taken = ""
        while self.files and not (taken := self.files[-1].take(whole_line)):
            self.files.pop()
        self._unechoed += taken
        if self._unechoed and (not taken or taken[-1] == "\n"):
            echo, self._unechoed = self._unechoed, ""
            self.env.write(echo)
        return taken

    @property
    def has_more(self) -> bool:
        return any(file.position < len(file.text) for file in self.files)

    def fill(self, command: Command) -> None:
        """Add lines until the command is complete or the files end."""
        while not command.complete and (line := self.take(whole_line=True)):
            file = self.files[-1]
            command.origin = command.origin or (file.name, file.line - line.endswith("\n"))
            command.add(line)

    def close(self) -> None:
        """Give up the rest of every file."""
        self.files.clear()
        self._unechoed = ""

    def read_char(self) -> str:
        return self.take(whole_line=False) or self.keyboard.read_char()

    def unread_char(self, char: str) -> None:
        if not self.files or not self.files[-1].position:
            self.keyboard.unread_char(char)
            return
        file = self.files[-1]
        file.position -= len(char)
        if not file.text.startswith(char, file.position):
            file.text = file.text[: file.position] + char + file.text[file.position + len(char) :]
        file.line -= char == "\n"
        self._unechoed = self._unechoed[:-1]
