"""The `clipsc` command."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from clipsc_runtime import script
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.kernel import compiled
from clipsc_runtime.language.dialects import DIALECTS, MODERN
from clipsc_runtime.language.errors import Exit
from clipsc_runtime.stack.own_process import run_process

from .. import __version__
from ..building.reporting import Report, in_source_order, report_of
from ..building.results import Request, result_of
from ..codegen.running import unpack
from . import map_command
from .options import add_encoding, add_reading_options

if TYPE_CHECKING:
    from clipsc_runtime.program import Program

    from ..building.compilation import Compilation
    from ..syntax.source import Diagnostic

_PATIENCE: Final = 1.0  # seconds of formatting before its progress shows
_SHELL_FILES: Final = {
    "-f": "take the first input from a file, and echo it, as (batch) does",
    "-f2": "run the commands of a file silently, as (batch*) does",
    "-l": "load the constructs of a file",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="clipsc",
        description="Compile CLIPS programs to Python.",
        formatter_class=argparse.RawDescriptionHelpFormatter,  # keeps the version's two lines
    )
    version = f"clipsc {__version__}\nkernel: {'compiled' if compiled else 'plain Python'}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, action: Callable[..., int], purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")
        added.set_defaults(action=action)
        added.add_argument("files", nargs="+", metavar="FILE", help="loaded in this order")
        add_reading_options(added)
        added.add_argument(
            "--extern",
            dest="externs",
            action="append",
            default=[],
            type=_extern,
            metavar="NAME",
            help="declare a function that the Python host supplies; may repeat",
        )
        return added

    build = command("build", _build, "write a program as a Python module")
    build.add_argument("-o", "--output", metavar="OUT.py", help="the module's file")
    build.add_argument("--no-format", action="store_true", help="skip black, which is slow")
    build.add_argument("--standalone", action="store_true", help="put the runtime inside the file")
    script.add_options(command("run", _run, "compile a program and run it"))
    check = command("check", _check, "report errors and likely mistakes, and run nothing")
    check.add_argument("--format", choices=["text", "json"], default="text")
    inspect = command("inspect", _inspect, "show and drive a program in a browser")
    inspect.add_argument("--port", type=int, default=0, metavar="N", help="the default is any")
    inspect.add_argument("--no-open", action="store_true", help="only print the page's address")
    inspect.add_argument(
        "--facts",
        action="append",
        default=[],
        metavar="[NAME=]FILE",
        help="assert facts, a table or JSON after each reset; - is standard input",
    )
    script.add_reading(inspect)
    script.add_restricted(inspect)
    map_command.add_parser(commands)

    purpose = "enter commands at the CLIPS prompt"
    shell = commands.add_parser("shell", help=purpose, description="Enter commands at the prompt.")
    shell.set_defaults(action=_shell, files=[])
    shell.add_argument("--dialect", choices=list(DIALECTS), default=MODERN.name)
    add_encoding(shell)
    script.add_restricted(shell)
    shell.add_argument(
        "files",
        nargs="*",
        action="extend",
        type=partial(_flagged, "-l"),
        metavar="FILE",
        help="loaded before the first prompt, as with -l",
    )
    for flag, purpose in _SHELL_FILES.items():
        shell.add_argument(
            flag,
            dest="files",
            action="append",
            type=partial(_flagged, flag),
            metavar="FILE",
            help=purpose,
        )
    return parser


def _extern(name: str) -> str:
    from clipsc_runtime.constructs.externs import is_function_name

    if not is_function_name(name):
        raise argparse.ArgumentTypeError(f"`{name}` cannot be the name of a function")
    return name


def _flagged(flag: str, path: str) -> tuple[str, str]:
    return flag, path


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


def _build(options: argparse.Namespace) -> int:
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


def _run(options: argparse.Namespace) -> int:
    program = _program(options)
    return 1 if program is None else script.Script(program, options).run()


def _check(options: argparse.Namespace) -> int:
    def lint(compilation: Compilation) -> Iterable[Diagnostic]:
        from ..lints import warnings

        return warnings(compilation)

    request = Request(options.files, options.dialect, options.encoding, options.externs)
    report, passed = result_of(request, "check", lambda _: True, lint)
    (report.write_json if options.format == "json" else report.write_text)()
    return int(not passed)


def _inspect(options: argparse.Namespace) -> int:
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


def _shell(options: argparse.Namespace) -> int:
    from ..shell.loop import Shell

    return Shell(DIALECTS[options.dialect], options.restricted, options.encoding).run(options.files)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and give the exit status."""
    options = _parser().parse_args(arguments)

    def act() -> int:
        try:
            return int(options.action(options))
        except Exception as problem:
            from ..syntax.source import CompileError  # slow to import, and seldom needed

            if not isinstance(problem, CompileError):
                raise
            report_of(problem.diagnostics).write_text()
            return 1

    return run_process(act)
