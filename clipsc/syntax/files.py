"""Reads source files."""

from __future__ import annotations

from pathlib import Path

from .source import Source, error


def read_source(path: str) -> Source:
    """The text of a file, with its line ends made plain."""
    try:
        return Source(path, Path(path).read_text(encoding="utf-8-sig"))
    except OSError as problem:
        raise error("ARGACCES3", f"cannot read `{path}`: {problem.strerror}", None) from None
    except UnicodeDecodeError:
        raise error("ENCODING1", f"`{path}` is not in UTF-8", None) from None
