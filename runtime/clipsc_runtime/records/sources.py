"""Data from outside, before it is understood: the argument that names it, its bytes, its text."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Final, NamedTuple

from ..engine.compiler_hook import compiler
from ..io.decoding import UnknownEncoding, decode_exactly
from ..io.host import Host
from ..io.windows_paths import local_path, why_unread
from ..language.errors import ClipsError

STANDARD_STREAM: Final = "-"
LINES_SUFFIXES: Final = (".jsonl", ".ndjson")
_SAVE_AS_CSV: Final = "save the sheet as CSV (File > Save As > CSV UTF-8), and give that file"
_OTHER_FORMATS: Final = {
    b"PK\x03\x04": f"a workbook or a zip archive; {_SAVE_AS_CSV}",
    b"\xd0\xcf\x11\xe0": f"a workbook; {_SAVE_AS_CSV}",
    b"PAR1\x15": "a Parquet file; write the table as CSV or JSON",
    b"\x1f\x8b": "compressed; unpack it, or pipe it to `--facts -`",
}


Nested = tuple[tuple[str, str], ...]  # paths such as `order.lines`, each with its template


def nested_pairs(nested: Mapping[str, str] | None) -> Nested:
    """The argument `nested` of a call, in the form that `Reading` has."""
    if nested is None:
        return ()
    if not isinstance(nested, Mapping) or not all(
        isinstance(name, str) for pair in nested.items() for name in pair
    ):
        wanted = 'a mapping from paths to templates, such as {"order.lines": "line"}'
        raise TypeError(f"expected {wanted}, but got {nested!r}")
    return tuple(nested.items())


class Reading(NamedTuple):
    """The user's options for reading tables, for what a table itself does not show."""

    encoding: str | None = None
    decimal_mark: str | None = None
    ignore_extra: bool = False
    nested: Nested = ()


class InputFile(NamedTuple):
    """The content of a file, or of one line of it, and the template that was named for it."""

    name: str
    content: bytes
    template: str | None = None
    is_line: bool = False  # of JSON


Source = InputFile  # the name in the tasks that older clients of `map_cases` pickle


def split_argument(argument: str) -> tuple[str | None, str]:
    """The template and the path of `NAME=PATH`, or of a path, which may have `=` in it too."""
    name, _, path = argument.partition("=")
    if not name or not path or "/" in name or "\\" in name:
        return None, argument
    in_folder = "=" in (folder := os.path.dirname(argument)) and os.path.isdir(folder)
    return (None, argument) if in_folder or os.path.exists(local_path(argument)) else (name, path)


def is_standard_input(path: str) -> bool:
    return path == STANDARD_STREAM and not os.path.isfile(path)


def suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def read_path(path: str, template: str | None = None) -> InputFile:
    """Read a file that the application names, which a restricted environment does not limit."""
    try:
        return InputFile(path, Host().read(path), template)
    except OSError as error:
        raise ClipsError("ARGACCES3", why_unread(path, error)) from None


def read_argument(argument: str) -> InputFile:
    """Read the input that `PATH`, `NAME=PATH` or `-` names."""
    template, path = split_argument(argument)
    if is_standard_input(path):
        return InputFile("<stdin>", sys.stdin.buffer.read(), template)
    return read_path(path, template)


def refuse_other_formats(source: InputFile) -> None:
    for mark, what in _OTHER_FORMATS.items():
        if source.content.startswith(mark):
            raise ClipsError("TABLE1", f"`{source.name}` is {what}")
    if suffix(source.name) in (".xls", ".xml", ".fods") and source.content.startswith(b"<"):
        raise ClipsError("TABLE1", f"`{source.name}` is a workbook or markup; {_SAVE_AS_CSV}")


def data_text(source: InputFile, code_page: str | None, warn: Callable[[str, str], None]) -> str:
    """The text of a table or of JSON. If no code page is named, it warns of its guess."""
    name, content = source.name, source.content
    advice = "name its encoding with `--data-encoding`, or save it as UTF-8"
    try:
        text = decode_exactly(content, name, code_page)
    except UnknownEncoding as problem:
        pages = () if code_page or _is_damaged_utf8(content) else _likely_pages(content)
        if not pages:
            cause = problem.message.rpartition("; ")[0]
            raise ClipsError(problem.code, f"{cause}; {advice}") from None
        text = decode_exactly(content, name, pages[0])
        others = f", though it may be {' or '.join(pages[1:])}" if pages[1:] else ""
        warn("ENCODING2", f"`{name}` is not in UTF-8, and is read as {pages[0]}{others}; {advice}")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _is_damaged_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd")


def _likely_pages(content: bytes) -> tuple[str, ...]:
    try:
        guess = compiler("syntax.code_pages").guess
    except ClipsError:
        # Without the compiler's statistics, only Western text shows: its accents stand apart.
        with suppress(UnicodeError):
            content.decode("cp1252")
            return () if re.search(rb"[\x80-\xff]{3}", content) else ("cp1252",)
        return ()
    guessed = guess(content)
    return () if guessed is None or guessed.damaged else tuple(guessed.pages)
