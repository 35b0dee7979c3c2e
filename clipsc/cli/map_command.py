"""`clipsc map`: runs a program on many cases, and prints a line of JSON for each."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from clipsc_runtime.script import add_reading, add_restricted, add_timeout, reading_of

from ..building.results import Request, result_of
from .options import add_reading_options

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from clipsc_runtime.records.sources import InputFile

    from ..cases.mapping import CaseFile

_BAR: Final = 24  # columns
_CONNECTING: Final = 10  # seconds
_MOST_ON_WINDOWS: Final = 61  # processes; a larger pool is a ValueError there


def add_parser(commands: argparse._SubParsersAction[Any]) -> None:
    """Add the command to those of `clipsc`."""
    purpose = "run a program on many cases, and print a line of JSON for each"
    parser = commands.add_parser("map", help=purpose, description=f"R{purpose[1:]}.")
    parser.set_defaults(action=run)
    parser.add_argument("program", metavar="PROGRAM.clp")
    parser.add_argument(
        "cases",
        nargs="+",
        metavar="[NAME=]CASE",
        help="facts, a table or JSON; a .jsonl file has a case on each line",
    )
    parser.add_argument("--records", action="store_true", help="add the facts left as records")
    parser.add_argument("--coverage", action="store_true", help="list the rules that no case fired")
    add_reading(parser)
    add_reading_options(parser)
    parser.add_argument("--limit", type=int, metavar="N", help="fire at most N rules in each case")
    add_timeout(parser, "each case")
    add_restricted(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-j", "--jobs", type=_count, metavar="N", help="use N worker processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of a Dask cluster")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"`{text}` is not a number of processes, such as 4")
    return int(text)


def run(options: argparse.Namespace) -> int:
    """Give the exit status: 1 if the program has errors, or any case failed."""
    from dataclasses import fields, replace

    from clipsc_runtime.records.json_text import json_line
    from clipsc_runtime.watching.coverage import Coverage

    from ..cases.mapping import map_shipment
    from ..cases.worker import CaseResult, CoveredCaseResult, Shipment, unpack

    request = Request([options.program], options.dialect, options.encoding, (), options.restricted)
    report, text = result_of(request, "text", lambda checked: checked.module().text())
    report.write_text()
    if text is None:
        return 1
    shipment = Shipment.of(text, options.limit, {}, options.timeout, options.restricted)
    shipment = replace(
        shipment, reading=reading_of(options), records=options.records, coverage=options.coverage
    )
    coverage = Coverage()
    cases = [case for argument in options.cases for case in _cases(argument)]
    if not cases:
        return 0
    with ExitStack() as stack:
        executor, window = None, None
        if options.scheduler is not None:
            executor, window = stack.enter_context(_cluster(options.scheduler))
        elif options.jobs:
            executor = stack.enter_context(_processes(min(options.jobs, len(cases))))
        results = map_shipment(shipment, cases, executor, window)
        stack.enter_context(closing(results))
        progress = _Progress(len(cases))
        stack.callback(progress.erase)
        progress.draw()
        for result in results:
            progress.erase()
            line = {field.name: getattr(result, field.name) for field in fields(CaseResult)}
            if not options.records:
                del line["records"]
            print(json_line(line, ascii_only=True), end="", flush=True)
            progress.advance(failed=result.error is not None)
            if isinstance(result, CoveredCaseResult):
                coverage.merge(result.coverage)
    if options.coverage:
        coverage.expect(unpack(shipment.module))
        print(*coverage.report("."), sep="\n", file=sys.stderr)
    return int(progress.failed > 0)


def _cases(argument: str) -> list[CaseFile] | list[InputFile]:
    """Standard input and files of lines are read at once, so that their cases can be counted."""
    from clipsc_runtime.inputs import cases_in
    from clipsc_runtime.language.errors import ClipsError
    from clipsc_runtime.records import sources

    from ..cases.mapping import CaseFile

    template, path = sources.split_argument(argument)
    if sources.is_standard_input(path):
        source = sources.read_argument(argument)
        first = source.content.lstrip().partition(b"\n")[0].rstrip()
        return list(cases_in(source)) if first.endswith(b"}") else [source]
    if sources.suffix(path) in sources.LINES_SUFFIXES:
        with suppress(ClipsError):  # It fails again in its turn, as a case.
            return list(cases_in(sources.read_path(path, template)))
    return [CaseFile(template, path)]


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """A pool whose workers are killed if the block ends early, as by Ctrl-C."""
    import multiprocessing
    import signal
    from concurrent.futures import ProcessPoolExecutor

    from ..syntax.source import error

    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    others = set(multiprocessing.active_children())
    leave_ctrl_c_to_parent = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    try:
        pool = ProcessPoolExecutor(count, initializer=leave_ctrl_c_to_parent)
    except OSError as problem:  # a system without semaphores, or a full /dev/shm
        raise error("CASE4", f"cannot start worker processes: {problem.strerror}", None) from None
    with pool:
        try:
            yield pool
        except BaseException:  # a running case may never end
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """The workers of a Dask scheduler, and how many cases keep them busy."""
    from ..cases.mapping import CASES_PER_WORKER, USUAL_WINDOW
    from ..syntax.source import error

    try:
        import distributed
    except ImportError:
        message = "`--scheduler` needs Dask: pip install 'clipsc[dask]'"
        raise error("CASE5", message, None) from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as problem:
        message = f"cannot reach a Dask scheduler at `{address}`: {problem}"
        raise error("CASE5", message, None) from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            print(f"waiting for a worker to join `{address}`", file=sys.stderr)
        yield client.get_executor(pure=False), max(USUAL_WINDOW, CASES_PER_WORKER * threads)


class _Progress:
    """Counts the cases, and shows the count as a bar if standard error is a terminal."""

    def __init__(self, total: int) -> None:
        self.failed = 0
        self._done = 0
        self._total = total
        self._start = time.monotonic()
        self._shown = sys.stderr.isatty()

    def advance(self, failed: bool) -> None:
        self._done += 1
        self.failed += failed
        self.draw()

    def draw(self) -> None:
        if not self._shown:
            return
        import shutil

        done, total = self._done, self._total
        line = f"[{'#' * (_BAR * done // total):-<{_BAR}}] {done}/{total} cases"
        if self.failed:
            line += f", {self.failed} failed"
        if done:
            left = round((time.monotonic() - self._start) * (total - done) / done)
            line += f", {left // 60}:{left % 60:02} left"
        self._write(line[: shutil.get_terminal_size().columns - 1])

    def erase(self) -> None:
        if self._shown:
            self._write("")

    def _write(self, line: str) -> None:
        sys.stderr.write("\r\x1b[K" + line)
        sys.stderr.flush()
