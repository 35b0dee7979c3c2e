"""Writes a generated module to its file, and never over anything else."""

from __future__ import annotations

import keyword
import re
import unicodedata
from pathlib import Path

from clipsc_runtime.atomic import replace_file

from .codegen.module import GENERATED_MARK
from .syntax.source import error


def default_output(source: str) -> Path:
    """A name that Python can import, beside the source."""
    path = Path(source)
    # Python reads the name after `import` in this normal form.
    letters = unicodedata.normalize("NFKC", re.sub(r"\W", "_", path.stem))
    stem = "".join(char if f"a{char}".isidentifier() else "_" for char in letters)
    stem = stem if stem.isidentifier() else f"_{stem}"
    return path.with_name(f"{stem}{'_' * keyword.iskeyword(stem)}.py")


def write_module(path: Path, text: str) -> None:
    try:
        if path.is_file():
            with path.open("rb") as old:
                beginning = old.read(len(GENERATED_MARK))
            if beginning not in (b"", GENERATED_MARK.encode()):
                message = f"`{path}` was not made by clipsc, so it is not overwritten"
                raise error("OUTPUT1", message, None, "name another file with -o")
        replace_file(path, text.encode("utf-8", "surrogateescape"))
    except OSError as problem:
        raise error("OUTPUT2", f"cannot write `{path}`: {problem.strerror}", None) from None
