"""Writes a generated module to its file, and never over anything else."""

from __future__ import annotations

import keyword
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from clipsc_runtime.io.atomic import replace_file

from ..codegen.literals import comment_text
from ..codegen.module import GENERATED_MARK
from ..syntax.source import error


def default_output(source: str) -> Path:
    """A name that Python can import, beside the source."""
    path = Path(source)
    # Python reads the name after `import` in this normal form.
    letters = unicodedata.normalize("NFKC", re.sub(r"\W", "_", path.stem))
    stem = "".join(char if f"a{char}".isidentifier() else "_" for char in letters)
    stem = stem if stem.isidentifier() else f"_{stem}"
    return path.with_name(f"{stem}{'_' * keyword.iskeyword(stem)}.py")


def unclaimed_output(source: str) -> Path:
    """The default name, unless a neighbour has been built under it: `a-b.clp` beside `a_b.clp`."""
    path = default_output(source)
    with suppress(OSError):  # writing will say what is wrong
        if path.is_file():
            with path.open(encoding="utf-8", errors="surrogateescape") as old:
                header = old.readline()
            for other in path.parent.iterdir():
                named = rf"^{GENERATED_MARK} from (.*/)?{re.escape(comment_text(other.name))}[.,] "
                rival = other.name != Path(source).name and default_output(str(other)) == path
                if rival and re.match(named, header):
                    message = f"`{path}` was built from `{other}`, so it is not overwritten"
                    raise error("OUTPUT1", message, None, "name another file with -o")
    return path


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
