"""`map_cases`: checks its arguments, and makes a task of each case."""

from __future__ import annotations

import os
import zlib
from collections.abc import Generator, Iterable, Iterator, Mapping, ValuesView
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, Final, NamedTuple

from clipsc_runtime.inputs import cases_in
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.values import string
from clipsc_runtime.program import Program
from clipsc_runtime.records.sources import (
    LINES_SUFFIXES,
    InputFile,
    Reading,
    nested_pairs,
    read_path,
    split_argument,
    suffix,
)
from clipsc_runtime.stack.pulse import seconds_of

from .executors import Task, Workers, outcome
from .jobs import Job, Result, program_job
from .worker import CaseResult, Data, Functions, Shipment, unpack

Case = str | os.PathLike[str] | Iterable[str] | Mapping[str, Any]

CASES_PER_WORKER: Final = 4  # under way at once, so that one slow case does not idle the others
USUAL_WINDOW: Final = 64  # for an executor that does not tell its size


class CaseFile(NamedTuple):
    """A file that is read only when its turn comes."""

    template: str | None
    path: str


def map_cases(
    module: ModuleType,
    cases: Iterable[Case],
    executor: Executor | None = None,
    *,
    limit: int | None = None,
    window: int | None = None,
    functions: Functions | None = None,
    timeout: float | None = None,
    restricted: bool = False,
    ignore_extra: bool = False,
    nested: Mapping[str, str] | None = None,
    explain: bool = False,
) -> Generator[CaseResult, None, None]:
    """Run a compiled module on each case in a fresh environment, and yield the results in order.

    A case is a file as `--facts` takes it, a text of facts, a list of facts as strings, or a dict
    of templates and their rows. A `.jsonl` file has a case on each line. A result has `case`,
    `fired`, `facts`, `records`, `output` and `error`, which is None unless the case failed.
    Without an executor the cases run in this thread. Each fires at most `limit` rules, and
    at most `window` are under way at once. `functions` has the Python functions that the program
    calls, by name; they are pickled if the executor uses other processes. A case fails
    after `timeout` seconds, and a `restricted` one is refused `system` and all files.
    `ignore_extra` skips the columns and keys that are no slots. `nested` gives the template of
    the objects at each path, as in `{"order.lines": "line"}`.
    With `explain`, each result has `steps` too: a dict for each firing.
    """
    program = getattr(module, "__clips_program__", None)
    if program is None:
        raise TypeError(f"expected a module that clipsc built, but got {module!r}")
    if isinstance(cases, str | os.PathLike) and suffix(os.fsdecode(cases)) in LINES_SUFFIXES:
        cases = [cases]
    if isinstance(cases, str | bytes | os.PathLike) or _is_one_case(cases):
        raise TypeError("expected an iterable of cases; put a single case in a list")
    if window is not None and window < 1:
        raise ValueError(f"the window must be at least 1, but is {window}")
    functions = {} if functions is None else functions
    if not isinstance(functions, Mapping) or not all(
        isinstance(name, str) and callable(function) for name, function in functions.items()
    ):
        raise TypeError(f"expected a mapping from names to functions, but got {functions!r}")
    shipment = Shipment.of(
        _text_of(module, program), limit, functions, seconds_of(timeout), restricted
    )
    reading = Reading(ignore_extra=ignore_extra, nested=nested_pairs(nested))
    shipment = replace(shipment, reading=reading)
    return map_job(
        program_job(replace(shipment, explain=bool(explain))), iter(cases), executor, window
    )


def _is_one_case(cases: object) -> bool:
    """Whether this is a dict of records, and not one whose keys are the cases."""
    return isinstance(cases, Mapping) and any(
        isinstance(rows, list) and rows and isinstance(rows[0], Mapping) for rows in cases.values()
    )


def _text_of(module: ModuleType, program: Program) -> str:
    """The text of the module as it was imported, though its file may have changed or gone."""
    if program.python:
        return program.python
    if isinstance(program, Program):  # that of a standalone module belongs to another runtime
        with suppress(Exception):  # whatever stands there now is not this module
            text = Path(module.__file__ or "").read_text(encoding="utf-8")
            if unpack(zlib.compress(text.encode())).sources == program.sources:
                return text
    from ..live.stored import carried

    compilation = carried(program.sources, program.files, program.dialect.name)
    compilation.code_page = program.code_page
    return compilation.module().text()


def map_job(
    job: Job[Result],
    cases: Iterable[Case | CaseFile | InputFile],
    executor: Executor | None,
    window: int | None,
) -> Generator[Result, None, None]:
    """Do a job on each case, and yield the results in order."""
    tasks = (task for position, case in enumerate(cases) for task in _tasks(job, position, case))
    if executor is None:
        return (outcome(job, task.case, task.run) for task in tasks)
    size = getattr(executor, "_max_workers", None)
    window = window or (CASES_PER_WORKER * size if size else USUAL_WINDOW)
    return Workers(executor, job).results(tasks, window)


def _is_path(text: str) -> bool:
    """A text of facts has several lines, or is blank, or begins with a fact or a comment."""
    return "\n" not in text and text.lstrip("\ufeff \t\r")[:1] not in ("(", ";", "")


def _tasks(
    job: Job[Result], position: int, case: Case | CaseFile | InputFile
) -> Iterator[Task[Result]]:
    """A file is read here, since the worker may be on another machine."""
    label: str | int = position
    parts: Iterable[Data]
    try:
        if isinstance(case, os.PathLike):
            case = CaseFile(None, os.fsdecode(case))
        elif isinstance(case, str) and _is_path(case):
            case = CaseFile(*split_argument(case))
        if isinstance(case, CaseFile):
            label = case.path
            source = read_path(case.path, case.template)
            parts = cases_in(source) if suffix(case.path) in LINES_SUFFIXES else [source]
        elif isinstance(case, InputFile):
            parts = [case]
        elif isinstance(case, Mapping):
            parts = [{name: _sendable(rows) for name, rows in case.items()}]
        else:
            parts = [string(case if isinstance(case, str) else "\n".join(case))]
    except ClipsError as error:
        yield Task(label, partial(job.failure, label, error.code, error.message))
    except (TypeError, UnicodeError) as error:
        kinds = "a path, a text of facts, a list of facts as strings, or a dict of records"
        yield Task(label, partial(job.failure, label, "CASE3", f"a case is {kinds}: {error}"))
    else:
        for part in parts:
            label = part.name if isinstance(part, InputFile) else position
            yield Task(label, partial(job.run, label, part))


def _sendable(rows: object) -> object:
    """Rows that can be pickled, and read again if a worker dies."""
    return list(rows) if isinstance(rows, Iterator | ValuesView | list) else rows
