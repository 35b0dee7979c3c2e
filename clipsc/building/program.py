"""Compiles a program from its files: picks the dialect, and how far to follow what it loads."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

from clipsc_runtime.language.dialects import CLASSIC, DIALECTS, MODERN, Dialect

from ..caching.file_snapshots import FileSnapshot
from ..semantics.causes import Causes, Explained, one_for_each_cause
from ..syntax.files import known_encoding
from ..syntax.forms import form_at
from ..syntax.source import Diagnostic
from .command_order import order_warnings
from .compilation import Compilation, extern_declarations
from .dialect_detection import Places, classic_note
from .includes import IncludeDepth, with_one_cause
from .results import Request
from .sources import Disk, Read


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
    return compile_request(Request(files, dialect, encoding, externs, restricted))[0]


def compile_request(request: Request) -> tuple[Compilation, dict[str, FileSnapshot]]:
    """The same, with what was found under each name that the compiler looked for."""
    encoding = None if request.encoding is None else known_encoding(request.encoding)
    disk = Disk(encoding, request.files if request.restricted else None)
    return compile_from(request._replace(encoding=encoding), disk.read, disk.peek), disk.seen


def compile_from(request: Request, read: Read, peek: Read | None = None) -> Compilation:
    """Check a program whose files `read` gives. `peek` is for those that it reads at run time."""
    peek = peek or read
    program = _in_best_way(request, read, peek)
    if request.warns_of_order and not program.failed:
        program.diagnostics += order_warnings(program, peek)
    return program


def _in_best_way(request: Request, read: Read, peek: Read) -> Compilation:
    files, dialect, encoding = request.files, request.dialect, request.encoding
    declared = extern_declarations(request.externs)

    @cache
    def checked(
        dialect: Dialect, following: IncludeDepth, skipped: Places = frozenset()
    ) -> Compilation:
        reader = peek if following is IncludeDepth.ALL else read
        return Compilation(files, dialect, reader, encoding, declared, following, True, skipped)

    def note_for(following: IncludeDepth) -> Diagnostic | None:
        return classic_note(checked(MODERN, following), partial(checked, CLASSIC, following))

    def in_dialect(following: IncludeDepth) -> Compilation:
        first = checked(DIALECTS.get(dialect, MODERN), following)
        if dialect != "auto":
            return first
        note = own = note_for(following)
        if note is None and not first.failed and first.loads_later:
            note = note_for(IncludeDepth.ALL)
        if note is None:
            return first
        classic = checked(CLASSIC, following)
        classic.diagnostics.insert(0, note)
        return first if classic.failed and own is None else classic

    program = in_dialect(IncludeDepth.LITERAL)
    if program.failed and any(one.loads and not one.unread for one in program.written):
        program = in_dialect(IncludeDepth.KNOWN)
    if program.failed:
        program.diagnostics = with_one_cause(
            program.diagnostics, program.written, program.functions
        )
        program.diagnostics = _with_fixes(program)
    return program


def _with_fixes(program: Compilation) -> list[Diagnostic]:
    """The diagnostics, with one error for each cause, which shows its fix."""
    spans = (one.form.span for one in program.written)
    forms = ((rank, form_at(span.source, span.start)) for rank, span in enumerate(spans, 1))
    causes, left = Causes(forms, is_live=False), set(program.diagnostics)
    explained: list[Explained] = []
    for span, rank, errors in program.refused:
        raw, reported = form_at(span.source, span.start), [one for one in errors if one in left]
        explained += causes.explain(program.catalog, raw, rank, reported)
        left.difference_update(errors)
    order = {(one.code, one.span): at for at, one in enumerate(program.diagnostics)}
    kept = [*(one for one in program.diagnostics if one in left), *one_for_each_cause(explained)]
    return sorted(kept, key=lambda one: order[one.code, one.span])
