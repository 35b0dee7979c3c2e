"""Reads what `clipsc.toml`, or `[tool.clipsc]` in `pyproject.toml`, states of a program."""

from __future__ import annotations

import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, NamedTuple

from clipsc_runtime.constructs.externs import is_function_name
from clipsc_runtime.language.dialects import DIALECTS
from clipsc_runtime.language.suggestions import did_you_mean

from ..building.results import Request
from ..building.sources import Read
from ..syntax.files import known_encoding
from ..syntax.source import CompileError, Source, Span, error

_KEYS: Final = ("files", "dialect", "encoding", "externs")
_DIALECTS: Final = ("auto", *DIALECTS)
_ENCODINGS: Final = ("utf-8", "utf-16", "latin-1", "cp1250", "cp1251", "cp1252", "gbk", "shift_jis")
_HEADING: Final = re.compile(r"^[ \t]*\[?[ \t]*(?:tool[ \t]*\.[ \t]*)clipsc\b", re.MULTILINE)


class Settings(NamedTuple):
    """The file that has the settings, and the program that it states, which may have no files."""

    path: str
    request: Request


def settings_for(folder: str, read: Read) -> Settings | None:
    """The nearest settings, in this absolute folder or above. Wrong ones raise CompileError."""
    for place in (Path(folder), *Path(folder).parents):
        for name in ("clipsc.toml", "pyproject.toml"):
            path = str(place / name)
            if os.path.isfile(path) and (table := _table_in(path, read)) is not None:
                return Settings(path, table.request(place))
    return None


def _table_in(path: str, read: Read) -> _Table | None:
    """None for a `pyproject.toml` that is not about clipsc, whatever is wrong with it."""
    is_own = os.path.basename(path) == "clipsc.toml"
    try:
        source = read(path)
    except CompileError:
        if is_own:
            raise
        return None
    if not is_own and "clipsc" not in source.text:
        return None
    heading = _HEADING.search(source.text)
    try:
        values = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        if is_own or heading:
            raise _not_toml(source, str(problem)) from None
        return None
    tools = values.get("tool")
    if isinstance(tools, dict) and "clipsc" in tools and (not is_own or len(values) == 1):
        return _Table(source, tools["clipsc"], heading.start() if heading else 0)
    return _Table(source, values, 0) if is_own else None


def _not_toml(source: Source, reason: str) -> CompileError:
    at = len(source.text.rstrip())
    if found := re.search(r"\(at line (\d+), column (\d+)\)", reason):
        lines = source.text.split("\n")[: int(found[1]) - 1]
        at = sum(map(len, lines)) + len(lines) + int(found[2]) - 1
    reason = reason.partition(" (at ")[0]
    message = f"this is not valid TOML: {reason[:1].lower()}{reason[1:]}"
    return error("SETTINGS1", message, Span(source, at, min(at + 1, len(source.text))))


class _Table:
    """The settings as TOML gives them. They are written from the offset `start` on."""

    def __init__(self, source: Source, values: Any, start: int) -> None:
        self._source, self._values, self._start = source, values, start

    def request(self, folder: Path) -> Request:
        if not isinstance(self._values, dict):
            raise self._wrong("`tool.clipsc` must be a table", "clipsc")
        for key in self._values:
            if key not in _KEYS:
                notes = did_you_mean(key, _KEYS) or [f"the settings are {', '.join(_KEYS)}"]
                raise self._wrong(f"there is no setting `{key}`", key, None, *notes)
        return Request(self._files(folder), self._dialect(), self._encoding(), self._externs())

    def _wrong(self, message: str, key: str, value: str | None = None, *notes: str) -> CompileError:
        """An error at a key, or at one of its values. TOML's reader tells no places."""
        start = end = self._start
        for word, after in ((key, r"""["']?[ \t]*[=.\]]"""), (value, "")):
            pattern = re.compile(rf"#.*|(?<![\w-])({re.escape(word or '')})(?={after})")
            found = (one for one in pattern.finditer(self._source.text, end) if one[1])
            if first := next(found, None):
                start, end = first.span()
        return error("SETTINGS2", message, Span(self._source, start, end), *notes)

    def _text(self, key: str, example: str) -> str | None:
        value = self._values.get(key)
        if value is None or isinstance(value, str):
            return value
        meant = value if isinstance(value, float) else example
        raise self._wrong(f"`{key}` takes a string", key, None, f'as in `{key} = "{meant}"`')

    def _texts(self, key: str, example: str) -> list[str]:
        values = self._values.get(key, [])
        if isinstance(values, list) and all(isinstance(one, str) and one for one in values):
            return values
        note = f'as in `{key} = ["{values if values and isinstance(values, str) else example}"]`'
        raise self._wrong(f"`{key}` takes a list of names", key, None, note)

    def _dialect(self) -> str:
        name = self._text("dialect", "6.4")
        if name is None or name in _DIALECTS:
            return name or "auto"
        notes = [*did_you_mean(name, _DIALECTS), f"the dialects are {', '.join(_DIALECTS)}"]
        raise self._wrong(f"there is no dialect `{name}`", "dialect", name, *notes)

    def _encoding(self) -> str | None:
        name = self._text("encoding", "cp1250")
        if name is None:
            return None
        with suppress(CompileError, ValueError):
            return known_encoding(name)
        message = f"`{name}` is not a known encoding, such as utf-8 or cp1250"
        raise self._wrong(message, "encoding", name, *did_you_mean(name, _ENCODINGS))

    def _externs(self) -> list[str]:
        names = self._texts("externs", "notify")
        for name in names:
            if not is_function_name(name):
                raise self._wrong(f"`{name}` cannot be the name of a function", "externs", name)
        return names

    def _files(self, folder: Path) -> list[str]:
        """A file that is named keeps its place, though a pattern before it matches it too."""
        names = self._texts("files", "main.clp")
        paths = {name: os.path.join(folder, name.replace("\\", "/")) for name in names}
        named = {name: os.path.realpath(at) for name, at in paths.items() if os.path.isfile(at)}
        files: list[str] = []
        for name in names:
            if name in named:
                files.append(named[name])
            elif matches := _matches(Path(paths[name]), folder):
                files += [one for one in matches if one not in named.values()]
            else:
                raise self._absent(name, paths[name])
        return list(dict.fromkeys(files))

    def _absent(self, name: str, path: str) -> CompileError:
        folder, last = os.path.split(path)
        notes = []
        with suppress(OSError, ValueError):
            notes = did_you_mean(last, os.listdir(folder))
        return self._wrong(f"no file matches `{name}`", "files", name, *notes)


def _matches(pattern: Path, folder: Path) -> list[str]:
    """The files of a glob, by name. As in a shell, it passes over hidden ones."""
    root = folder if pattern.is_relative_to(folder) else Path(pattern.anchor)
    with suppress(OSError, ValueError):
        found = sorted(root.glob(str(pattern.relative_to(root))))
        return [
            os.path.realpath(one)
            for one in found
            if one.is_file() and all(part[0] != "." or part in pattern.parts for part in one.parts)
        ]
    return []
