"""Compiles a program from its files: picks the dialect, and how far to follow what it loads."""

from __future__ import annotations

from collections.abc import Sequence

from clipsc_runtime.language.dialects import CLASSIC, DIALECTS, MODERN, Dialect

from ..syntax.files import known_encoding
from .command_order import order_warnings
from .compilation import Compilation, extern_declarations
from .dialect_detection import classic_note
from .includes import Following, with_one_cause
from .sources import Disk


def compile_program(
    files: Sequence[str],
    dialect: str = "auto",
    encoding: str | None = None,
    externs: Sequence[str] = (),
    restricted: bool = False,
) -> Compilation:
    """Check a program in the dialect of this name. `encoding` is for files not in Unicode.

    A `restricted` program may load no file but those that are named here.
    """
    encoding = None if encoding is None else known_encoding(encoding)
    disk = Disk(encoding, files if restricted else None)
    program = compile_from(disk, files, dialect, externs)
    if not program.failed:
        program.diagnostics += order_warnings(program, disk.peek)
    return program


def compile_from(
    disk: Disk, files: Sequence[str], dialect: str = "auto", externs: Sequence[str] = ()
) -> Compilation:
    """The same, without warnings about commands. The `disk` can tell what was read."""
    declared = extern_declarations(externs)

    def checked(dialect: Dialect, following: Following) -> Compilation:
        read = disk.peek if following is Following.ALL else disk.read
        return Compilation(files, dialect, read, disk.encoding, declared, following)

    def in_dialect(following: Following) -> Compilation:
        first = checked(DIALECTS.get(dialect, MODERN), following)
        if dialect != "auto":
            return first
        note = own = classic_note(first)
        if note is None and not first.failed and first.loads_later:
            note = classic_note(checked(MODERN, Following.ALL))
        if note is None:
            return first
        classic = checked(CLASSIC, following)
        classic.diagnostics.insert(0, note)
        return first if classic.failed and own is None else classic

    program = in_dialect(Following.LITERAL)
    if program.failed and any(one.loads and not one.unread for one in program.written):
        program = in_dialect(Following.KNOWN)
    if program.failed:
        program.diagnostics = with_one_cause(
            program.diagnostics, program.written, program.functions
        )
    return program
