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

    from ..cases.jobs import Job
    from ..cases.mapping import CaseFile
    from ..cases.worker import Shipment
    from .map_reports import ComparisonReport, ResultReport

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
    parser.add_argument(
        "--against", metavar="OLD.clp", help="print only the cases on which this version differs"
    )
    parser.add_argument("--explain", action="store_true", help="add a step for each firing")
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
    """Give the exit status: 1 if a program has errors, or any case failed or, compared, differs."""
    from dataclasses import replace

    from ..cases.comparing import comparison_job
    from ..cases.jobs import program_job
    from ..cases.worker import unpack
    from .map_reports import ComparisonReport, ResultReport

    compares = options.against is not None
    new = _shipment(options.program, options)
    old = _shipment(options.against, options) if compares else new
    if new is None or old is None:
        return 1
    cases = [case for argument in options.cases for case in _cases(argument, compares)]
    job: Job[Any]
    report: ComparisonReport | ResultReport
    if compares:
        job, report = comparison_job(replace(old, coverage=False), new), ComparisonReport()
    else:
        job, report = program_job(new), ResultReport(options.records, options.explain)
    faults = _work_through(cases, job, report, options) if cases else 0
    if options.coverage and cases:
        report.coverage.expect(unpack(new.module))
        print(*report.coverage.report("."), sep="\n", file=sys.stderr)
    report.finish()
    return int(faults > 0)


def _shipment(program: str, options: argparse.Namespace) -> Shipment | None:
    """Compile a program, and print its messages. None if it has errors."""
    from dataclasses import replace

    from ..cases.worker import Shipment

    request = Request([program], options.dialect, options.encoding, (), options.restricted)
    report, text = result_of(request, "text", lambda checked: checked.module().text())
    report.write_text()
    if text is None:
        return None
    return replace(
        Shipment.of(text, options.limit, {}, options.timeout, options.restricted),
        reading=reading_of(options),
        records=options.records,
        coverage=options.coverage,
        explain=options.explain,
    )


def _work_through(
    cases: list[CaseFile | InputFile],
    job: Job[Any],
    report: ComparisonReport | ResultReport,
    options: argparse.Namespace,
) -> int:
    """Report the result of each case, and give the number of faults."""
    from ..cases.mapping import map_job

    with ExitStack() as stack:
        executor, window = None, None
        if options.scheduler is not None:
            executor, window = stack.enter_context(_cluster(options.scheduler))
        elif options.jobs:
            executor = stack.enter_context(_processes(min(options.jobs, len(cases))))
        results = stack.enter_context(closing(map_job(job, cases, executor, window)))
        progress = _Progress(len(cases), report.fault)
        stack.callback(progress.erase)
        progress.draw()
        for result in results:
            progress.erase()
            progress.advance(report.add(result))
    return progress.faults


def _cases(argument: str, compares: bool) -> list[CaseFile] | list[InputFile]:
    """Standard input and files of lines are read at once, so that their cases can be counted."""
    from clipsc_runtime.inputs import cases_in
    from clipsc_runtime.language.errors import ClipsError
    from clipsc_runtime.records import sources

    from ..cases.mapping import CaseFile

    template, path = sources.split_argument(argument)
    if sources.is_standard_input(path):
        source = sources.read_argument(argument)
        if compares and not source.content.strip():  # Nothing must not pass for a case that agrees.
            return []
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

    def __init__(self, total: int, fault: str) -> None:
        self.faults = 0
        self._fault = fault
        self._done = 0
        self._total = total
        self._start = time.monotonic()
        self._shown = sys.stderr.isatty()

    def advance(self, is_fault: bool) -> None:
        self._done += 1
        self.faults += is_fault
        self.draw()

    def draw(self) -> None:
        if not self._shown:
            return
        import shutil

        done, total = self._done, self._total
        line = f"[{'#' * (_BAR * done // total):-<{_BAR}}] {done}/{total} cases"
        if self.faults:
            line += f", {self.faults} {self._fault}"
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
