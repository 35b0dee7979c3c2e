"""Reads source files, in whatever encoding they were saved."""

from __future__ import annotations

from typing import Final

from clipsc_runtime.io.decoding import UnknownEncoding, decode, encoding_name
from clipsc_runtime.io.host import Host
from clipsc_runtime.io.windows_paths import why_unread
from clipsc_runtime.language.errors import ClipsError

from .code_pages import PAGES, Guess, guess
from .source import Diagnostic, Source, error

MAX_FILE_SIZE: Final = 64 * 2**20
_USUAL_SIZE: Final = 2**16


class SourceFile(Source):
    """The text of a file. `guessed` is its code page, if that had to be guessed."""

    guessed: Guess | None = None

    @property
    def notes(self) -> list[Diagnostic]:
        if self.guessed is None:
            return []
        first, *others = (f"{PAGES[page].title} ({page})" for page in self.guessed.pages)
        message = f"`{self.name}` is not in UTF-8; reading it as {first}"
        advice = "if that is wrong, name the encoding with `--encoding`, or save the file as UTF-8"
        if self.guessed.sure:
            return [Diagnostic("note", "ENCODING2", message, None, (advice,))]
        message += f", but it may be in {' or '.join(others) or 'another encoding'}"
        advice = (
            f"name the right one, as in `--encoding {self.guessed.page}`, or save the file as UTF-8"
        )
        notes = [advice]
        if self.guessed.damaged:
            line, _ = self.position(self.text.find("\ufffd"))
            notes.insert(0, f"line {line} has bytes that are not in {first}; they become U+FFFD")
        return [Diagnostic("warning", "ENCODING2", message, None, tuple(notes))]


def known_encoding(name: str) -> str:
    """Python's name for a text encoding."""
    try:
        return encoding_name(name)
    except ClipsError as problem:
        raise error(problem.code, problem.message, None) from None


def read_source(path: str, encoding: str | None = None, host: Host | None = None) -> SourceFile:
    """The text of a file. One that is not in Unicode is in `encoding`, or else that is guessed."""
    return decode_source(read_content(path, host), path, encoding)


def read_content(path: str, host: Host | None = None) -> bytes:
    """The bytes of a source file."""
    try:
        with (host or Host()).open_whole(path) as file:
            content = file.read(_USUAL_SIZE)  # `read` first allocates all that it is asked for
            if len(content) == _USUAL_SIZE:
                content += file.read(MAX_FILE_SIZE + 1 - _USUAL_SIZE)
    except OSError as problem:
        raise error("ARGACCES3", why_unread(path, problem), None) from None
    if len(content) > MAX_FILE_SIZE:
        message = f"`{path}` is larger than {MAX_FILE_SIZE >> 20} MiB, the limit for a source file"
        raise error(
            "LIMIT9", message, None, "split it, or keep its data in a file for `load-facts`"
        )
    return content


def decode_source(content: bytes, path: str, encoding: str | None = None) -> SourceFile:
    """The text of a file's bytes, as `read_source` gives it."""
    try:
        try:
            return SourceFile(path, decode(content, path, encoding))
        except UnknownEncoding:
            if encoding or b"\0" in content or (guessed := guess(content)) is None:
                raise
        source = SourceFile(path, decode(content, path, guessed.page, "replace"))
    except ClipsError as problem:
        raise error(problem.code, problem.message, None) from None
    source.guessed = guessed
    return source
