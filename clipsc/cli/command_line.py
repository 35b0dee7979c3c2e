"""Parses the arguments of `clipsc`, and runs the command that they name."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from clipsc_runtime import script
from clipsc_runtime.kernel import compiled
from clipsc_runtime.language.dialects import DIALECTS, MODERN
from clipsc_runtime.stack.own_process import run_process

from .. import __version__
from ..building.reporting import report_of
from . import commands, format_command, map_command
from .options import add_encoding, add_reading_options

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
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(
        name: str, action: Callable[..., int], purpose: str, files: str = "+"
    ) -> argparse.ArgumentParser:
        added = subparsers.add_parser(name, help=purpose, description=purpose.capitalize() + ".")
        added.set_defaults(action=action)
        default = "; the default is those of clipsc.toml or pyproject.toml" * (files == "*")
        added.add_argument(
            "files", nargs=files, metavar="FILE", help=f"loaded in this order{default}"
        )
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

    build = command("build", commands.build, "write a program as a Python module")
    build.add_argument("-o", "--output", metavar="OUT.py", help="the module's file")
    build.add_argument("--no-format", action="store_true", help="skip black, which is slow")
    build.add_argument("--standalone", action="store_true", help="put the runtime inside the file")
    script.add_options(command("run", commands.run, "compile a program and run it"))
    purpose = "report errors and likely mistakes, and run nothing"
    check = command("check", commands.check, purpose, files="*")
    check.set_defaults(dialect=None, refuse=check.error)
    check.add_argument("--format", choices=["text", "json"], default="text")
    inspect = command("inspect", commands.inspect, "show and drive a program in a browser")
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
    map_command.add_parser(subparsers)
    format_command.add_parser(subparsers)

    purpose = "serve an editor, over standard input and output"
    lsp = subparsers.add_parser("lsp", help=purpose, description=f"S{purpose[1:]}.")
    lsp.set_defaults(action=commands.lsp)
    lsp.add_argument("--stdio", action="store_true", help="does nothing; some editors pass it")

    purpose = "enter commands at the CLIPS prompt"
    shell = subparsers.add_parser(
        "shell", help=purpose, description="Enter commands at the prompt."
    )
    shell.set_defaults(action=commands.shell, files=[])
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
