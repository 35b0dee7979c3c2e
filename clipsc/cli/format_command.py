"""`clipsc format`: its options, and what it does with each file."""

from __future__ import annotations

import argparse
import sys
from typing import Any, Final

from ..building.reporting import report_of
from .options import add_encoding

_STANDARD_INPUT: Final = "-"


def add_parser(subparsers: argparse._SubParsersAction[Any]) -> None:
    purpose = "indent CLIPS files and tidy their spaces"
    parser = subparsers.add_parser("format", help=purpose, description=f"I{purpose[1:]}.")
    parser.set_defaults(action=format_files)
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="is rewritten; - reads standard input and writes standard output",
    )
    parser.add_argument(
        "--check", action="store_true", help="write no file; exit with 1 if one would change"
    )
    parser.add_argument("--diff", action="store_true", help="write no file; print the changes")
    add_encoding(parser)


def format_files(options: argparse.Namespace) -> int:
    from ..syntax.source import CompileError

    status = 0
    for path in dict.fromkeys(options.files):
        try:
            if _format_file(path, options) and options.check:
                status = 1
        except CompileError as problem:
            sys.stdout.flush()
            report_of(problem.diagnostics).write_text()
            status = 1
    return status


def _format_file(path: str, options: argparse.Namespace) -> bool:
    """Whether formatting changes the file."""
    from ..formatting.diffs import unified_diff
    from ..formatting.files import formatted
    from ..syntax.files import decode_source, read_content

    is_piped = path == _STANDARD_INPUT
    name = "<stdin>" if is_piped else path
    writes = not (options.check or options.diff)
    old = new = sys.stdin.buffer.read() if is_piped else read_content(path)
    try:
        source = decode_source(old, name, options.encoding)
        new = formatted(old, source, options.encoding)
    finally:
        if is_piped and writes:  # after an error too: an editor puts this in place of its text
            sys.stdout.buffer.write(new)
    if new == old:
        return False
    report_of(source.notes).write_text()
    if options.diff:
        sys.stdout.buffer.writelines(unified_diff(name, old, new))
    elif options.check:
        sys.stderr.write(f"would reformat {name}\n")
    elif not is_piped:
        _replace(path, new)
        sys.stderr.write(f"reformatted {name}\n")
    return True


def _replace(path: str, content: bytes) -> None:
    from clipsc_runtime.io.atomic import replace_file
    from clipsc_runtime.io.windows_paths import local_path

    from ..syntax.source import error

    try:
        replace_file(local_path(path), content)
    except OSError as problem:
        raise error("FILE1", f"cannot write `{path}`: {problem.strerror}", None) from None
