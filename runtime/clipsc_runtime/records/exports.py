"""`--export`: writes the facts that a run has left, as a table or as JSON."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..constructs.definitions import Template
from ..io.host import Host
from ..language.errors import ClipsError
from ..language.values import string
from . import incoming, outgoing
from .cells import write_cell
from .csv_text import join_row, text_cell
from .json_text import json_line
from .sources import LINES_SUFFIXES, STANDARD_STREAM, split_argument, suffix

if TYPE_CHECKING:
    from ..engine.engine import Engine

_SEPARATORS: Final = {".csv": ",", ".txt": ",", ".tsv": "\t"}
_JSON: Final = (".json", *LINES_SUFFIXES)


class Export(NamedTuple):
    template: str | None  # None for all
    name: str
    path: str | None  # absolute, since the program may change the directory; None to print
    format: str  # a suffix

    def content(self, env: Engine) -> bytes:
        if self.template is None:
            return encoded([outgoing.all_records(env)])
        template = incoming.find_template(env, self.template)
        records = outgoing.records(template)
        if self.format in _JSON:
            return encoded([records] if self.format == ".json" else records)
        return string("".join(_table(template, records, _SEPARATORS[self.format])))


def encoded(values: Iterable[object]) -> bytes:
    # A byte that is not UTF-8 is a lone surrogate, which Python and JSON escape alike.
    return "".join(map(json_line, values)).encode("utf-8", "backslashreplace")


def _table(template: Template, records: Iterable[Any], separator: str) -> Iterator[str]:
    if not template.implied:
        yield join_row(map(text_cell, template.positions), separator)
    for record in records:
        cells = list(map(_cell, record if template.implied else record.values()))
        if template.implied and cells[1:] and not cells[-1]:
            cells[-1] = '""'  # A bare empty cell at the end would be taken for padding.
        yield join_row(cells, separator)


def _cell(value: Any) -> str:
    text = write_cell(value)
    return text if isinstance(value, int | float) else text_cell(text)


def plan_exports(arguments: Sequence[str], inputs: Sequence[str | int]) -> list[Export]:
    """The exports that the arguments ask for. Refuses any that must fail or replaces an input."""
    exports: list[Export] = []
    for argument in arguments:
        export = _export(argument)
        problem = export.path and _obstacle(export.path, inputs)
        if any(export.path == other.path for other in exports):
            problem = "another `--export` goes there too"
        if problem:
            raise ClipsError("EXPORT1", f"cannot export to `{export.name}`: {problem}")
        exports.append(export)
    return exports


def plan_steps(name: str, exports: Sequence[Export], inputs: Sequence[str | int]) -> Export:
    """Where `--explain` is to write, checked in the same way."""
    path = None if name == STANDARD_STREAM else os.path.join(os.getcwd(), os.path.normpath(name))
    problem = path and _obstacle(path, inputs)
    if any(path == other.path for other in exports):
        problem = "an `--export` goes there too"
    elif suffix(name) == ".clp":
        problem = "that is a name for a program; the option needs one of its own, as `steps.jsonl`"
    if problem:
        raise ClipsError("EXPORT1", f"cannot write the steps to `{name}`: {problem}")
    return Export(None, name, path, ".jsonl")


def _export(argument: str) -> Export:
    template, name = split_argument(argument)
    kind = suffix(name) or (".csv" if template else ".json")
    if not name or name.endswith("="):
        problem = "it names no file"
    elif kind not in _SEPARATORS and kind not in _JSON:
        problem = "the formats are .csv, which spreadsheets open, .tsv, .json and .jsonl"
    elif template is None and kind in _SEPARATORS:
        problem = f"a table holds one template; name it, as in `--export NAME={name}`"
    elif name == STANDARD_STREAM:
        return Export(template, name, None, kind)
    else:
        return Export(template, name, os.path.join(os.getcwd(), os.path.normpath(name)), kind)
    raise ClipsError("EXPORT1", f"cannot export to `{name}`: {problem}")


def _obstacle(path: str, inputs: Sequence[str | int]) -> str | None:
    if os.path.isdir(path):
        return "it is a folder"
    if not os.path.isdir(folder := os.path.dirname(path)):
        return "its folder does not exist"
    for given in inputs if os.path.isfile(path) else ():
        with suppress(OSError, ValueError):
            if os.path.samestat(os.stat(path), os.stat(given)):
                return "it is an input of this run; choose another name"
    writable = os.access(path if os.path.exists(path) else folder, os.W_OK)
    return None if writable else "there is no permission to write it"


def check_templates(env: Engine, exports: Sequence[Export]) -> None:
    for export in exports:
        if export.template is not None:
            incoming.find_template(env, export.template)


def write_exports(env: Engine, exports: Sequence[Export]) -> None:
    for export, content in [(export, export.content(env)) for export in exports]:
        if export.path is None:
            sys.stdout.flush()
            sys.stdout.buffer.write(content)
            continue
        try:
            Host().replace(export.path, content)
        except OSError as error:
            env.report("FILE1", f"cannot write `{export.name}`: {error.strerror}")


@contextmanager
def output_aside(exports: Sequence[Export]) -> Iterator[None]:
    """Send all other output, even `system`'s, to standard error if an export is to be printed."""
    with ExitStack() as stack:
        if any(export.path is None for export in exports):
            sys.stdout.flush()
            stack.enter_context(redirect_stdout(sys.stderr))
            with suppress(OSError):  # The caller has closed one of them.
                stack.callback(os.close, kept := os.dup(1))
                stack.callback(os.dup2, kept, 1)
                os.dup2(2, 1)
        yield
