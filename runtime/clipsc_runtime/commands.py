"""Where a command at the prompt ends, and the batch files that stand in for the keyboard."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final, NamedTuple

from .errors import ClipsError

if TYPE_CHECKING:
    from .engine import Engine
    from .routers import Input

PROMPT: Final = "CLIPS> "

_LINE: Final = re.compile(r"[^\r\n]*[\r\n]?")
_MARK: Final = re.compile(r'[()";]|[^\x00-\x20\x7f()";]+')
_STRING_REST: Final = re.compile(r'(?:[^"\\]++|\\.)*+"', re.DOTALL)


class Command:
    """Collects lines until one ends with the first form complete. What follows that is ignored."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._in_string = False
        self._stray = False  # a `)` came first
        self.depth = 0
        self.started = False
        self.complete = False

    @property
    def text(self) -> str:
        return "".join(self._lines)

    def add(self, line: str) -> None:
        """Take one more line, or a part of one where a batch file ends in the middle."""
        self._lines.append(line)
        if line.endswith(("\n", "\r")):
            start = len(self._lines) - 1
            while start and not self._lines[start - 1].endswith(("\n", "\r")):
                start -= 1
            self.complete = self._closes("".join(self._lines[start:]))

    def _closes(self, line: str) -> bool:
        position = 0
        while True:
            if self._in_string:
                if not (rest := _STRING_REST.match(line, position)):
                    return False
                self._in_string, position = False, rest.end()
            found = _MARK.search(line, position)
            if found is None or found[0] == ";":
                return self._stray or (self.started and not self.depth)
            mark, position = found[0], found.end()
            if mark == '"':
                self._in_string = True
            elif mark == "(":
                self.depth += self.depth > 0 or not self.started
            elif mark == ")":
                self._stray |= not self.started
                self.depth -= self.depth > 0
            elif not self.depth:
                self.started = True
                return True
            self.started = True


def lines_of(text: str) -> Iterator[str]:
    """The lines with their ends. A carriage return ends one too."""
    return filter(None, _LINE.findall(text))


class Origin(NamedTuple):
    """The file and the line, from 1, at which a command starts."""

    name: str
    line: int


class BatchFile:
    """The text of a batch file, and how much of it has been read."""

    def __init__(self, path: str) -> None:
        try:
            with open(path, encoding="utf-8-sig", errors="surrogateescape", newline="") as file:
                self.text = file.read()
        except (OSError, ValueError) as problem:
            reason = getattr(problem, "strerror", None) or problem
            raise ClipsError("ARGACCES3", f"cannot read `{path}`: {reason}") from None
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

    def fill(self, command: Command) -> Origin | None:
        """Add lines until the command is complete or the files end, and say where it started."""
        origin = None
        while not command.complete and (line := self.take(whole_line=True)):
            file = self.files[-1]
            origin = origin or Origin(file.name, file.line - line.endswith("\n"))
            command.add(line)
        return origin

    def close(self) -> None:
        """Give up the rest of every file."""
        self.files.clear()
        self._unechoed = ""

    def read_char(self) -> str:
        return self.take(whole_line=False) or self.keyboard.read_char()

    def unread_char(self, char: str) -> None:
        if not self.files:
            self.keyboard.unread_char(char)
            return
        file = self.files[-1]
        file.position -= len(char)
        file.text = file.text[: file.position] + char + file.text[file.position + len(char) :]
        file.line -= char == "\n"
        self._unechoed = self._unechoed[:-1]
