"""What the commands of `clipsc` do, but for `map`. Each gives the exit status."""

from __future__ import annotations

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from clipsc_runtime import script
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.dialects import DIALECTS
from clipsc_runtime.language.errors import Exit

from ..building.reporting import Report, in_source_order, report_of
from ..building.results import Request, result_of
from ..codegen.running import unpack

if TYPE_CHECKING:
    from clipsc_runtime.program import Program

    from ..building.compilation import Compilation
    from ..syntax.source import Diagnostic

_PATIENCE: Final = 1.0  # seconds of formatting before its progress shows


def _runnable(checked: Compilation) -> tuple[Any, list[Any]]:
    """A program's code, and its surest warnings for a run with and without facts from files."""
    from ..lints import sure_warnings

    always, alone = sure_warnings(checked)
    ordered = (in_source_order(found, checked.sources) for found in (always, always + alone))
    reports = [tuple(report_of(found)) for found in ordered]
    return checked.module().packed(), reports


def _program(options: argparse.Namespace) -> Program | None:
    """None if it has errors. Those and its warnings are shown."""
    request = Request(
        options.files, options.dialect, options.encoding, options.externs, options.restricted
    )
    report, product = result_of(request, "program", _runnable)
    report.write_text()
    if product is None:
        return None
    packed, (with_facts, alone) = product
    Report(*(with_facts if getattr(options, "facts", ()) else alone)).write_text()
    return unpack(packed)


def _progress() -> Callable[[int, int], None]:
    start = time.monotonic()

    def show(done: int, total: int) -> None:
        if sys.stderr.isatty() and time.monotonic() - start > _PATIENCE:
            line = f"formatting: {100 * done // total}% (--no-format skips this)"
            sys.stderr.write("\r\x1b[K" + line * (done < total))
            sys.stderr.flush()

    return show


def build(options: argparse.Namespace) -> int:
    from pathlib import Path

    from ..building.output import unclaimed_output, write_module
    from ..building.program import compile_program
    from ..codegen.formatting import lay_out, usable_cores
    from ..codegen.module import INSTALLED

    compilation = compile_program(options.files, options.dialect, options.encoding, options.externs)
    report_of(in_source_order(compilation.diagnostics, compilation.sources)).write_text()
    if compilation.failed:
        return 1
    runtime = INSTALLED
    if options.standalone:
        from ..standalone import carried_runtime

        runtime = carried_runtime(compilation)
    with_black = partial(lay_out, progress=_progress(), cores=usable_cores())
    text = compilation.module().text(list if options.no_format else with_black, runtime)
    named = options.output
    write_module(unclaimed_output(options.files[0]) if named is None else Path(named), text)
    return 0


def run(options: argparse.Namespace) -> int:
    program = _program(options)
    return 1 if program is None else script.Script(program, options).run()


def _stated_program(options: argparse.Namespace) -> Request | Report:
    """The program of the nearest settings, as the flags change it, or what is wrong with them."""
    from ..projects.settings import settings_for
    from ..syntax.files import read_source
    from ..syntax.source import CompileError

    try:
        settings = settings_for(os.getcwd(), read_source)
    except CompileError as problem:
        return report_of(problem.diagnostics)
    if settings is None or not settings.request.files:
        where = settings.path if settings else "clipsc.toml, or [tool.clipsc] of pyproject.toml"
        options.refuse(f"name a FILE, or list the program's `files` in {where}")
    assert settings is not None
    stated, here = settings.request, os.path.join(os.getcwd(), "")
    return Request(
        [path.removeprefix(here) for path in stated.files],
        options.dialect or stated.dialect,
        options.encoding or stated.encoding,
        [*stated.externs, *options.externs],
    )


def check(options: argparse.Namespace) -> int:
    def lint(compilation: Compilation) -> Iterable[Diagnostic]:
        from ..lints import warnings

        return warnings(compilation)

    from_flags = options.files, options.dialect or "auto", options.encoding, options.externs
    request = Request(*from_flags) if options.files else _stated_program(options)
    if isinstance(request, Report):
        report, passed = request, None
    else:
        report, passed = result_of(request, "check", lambda _: True, lint)
    (report.write_json if options.format == "json" else report.write_text)()
    return int(not passed)


def inspect(options: argparse.Namespace) -> int:
    from ..inspector import serve
    from ..inspector.given_facts import GivenFacts

    program = _program(options)
    if program is None:
        return 1
    env = Engine(program.dialect, options.restricted)

    def opening() -> None:
        for command in program.open(env):
            command.execute(env)

    try:
        facts = GivenFacts(options.facts, script.reading_of(options)) if options.facts else None
        program.load(env)
        serve(env, options.port, not options.no_open, opening, program.files, facts)
        env.routers.exit(0)
    except Exit as leaving:
        return leaving.status or 0
    except Exception as error:
        env.fail(error)
        return 1
    return 0


def lsp(_: argparse.Namespace) -> int:
    try:
        import pygls.lsp.server  # noqa: F401
    except ImportError:
        from ..syntax.source import error

        raise error(
            "EDITOR1", "`clipsc lsp` needs pygls: pip install 'clipsc[editor]'", None
        ) from None
    from ..editor.server import serve

    return serve()


def shell(options: argparse.Namespace) -> int:
    from ..shell.loop import Shell

    return Shell(DIALECTS[options.dialect], options.restricted, options.encoding).run(options.files)
