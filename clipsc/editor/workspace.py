"""The open documents, and the checked programs that they belong to."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Final, TypeVar, cast
from weakref import WeakKeyDictionary

from lsprotocol import types
from pygls.uris import from_fs_path

from clipsc_runtime.io.windows_paths import local_path
from clipsc_runtime.language.dialects import CLASSIC

from ..building.compilation import Compilation
from ..building.dialect_detection import DIALECT_NOTE
from ..building.program import compile_from
from ..building.results import Request
from ..building.sources import ABSENT, Read
from ..lints import warnings
from ..projects.finding import ProgramFinder
from ..syntax.files import read_source
from ..syntax.source import CompileError, Diagnostic, Source, Span, error
from .documents import Document
from .positions import Positions

_Product = TypeVar("_Product")
_MOST_FILES: Final = 2000  # that are not open, and are kept as they were read


class ProgramFiles:
    """Reads the files of one check, and can tell later whether they are still the same.

    `texts` stand in for the sources of some names.
    """

    def __init__(
        self, workspace: Workspace, request: Request, texts: Mapping[str, str] | None = None
    ) -> None:
        self.latest: Read = partial(workspace.read, encoding=request.encoding)
        self.sources: dict[str, Source | None] = {}  # as found, for each path that was asked for
        self._changed = {name: Source(name, text) for name, text in (texts or {}).items()}

    def read(self, path: str) -> Source:
        self.sources[path] = None
        source = self.sources[path] = self.latest(path)
        return self._changed.get(source.name, source)

    def are_current(self) -> bool:
        for path, source in self.sources.items():
            now = None
            with suppress(CompileError):
                now = self.latest(path)
            if now is not source:
                return False
        return True


class Analysis:
    """A program, checked as `clipsc check` would check it.

    To find that a program is for 6.3 takes a second check. So that is believed of an `earlier`
    version, for as long as the line which showed it is there.
    """

    def __init__(
        self, request: Request, files: ProgramFiles, earlier: Analysis | None = None
    ) -> None:
        self.request, self.files = request, files
        note = earlier._dialect_note() if earlier and earlier.request == request else None
        self.is_presumed = note is not None
        chosen = request._replace(dialect=CLASSIC.name) if note else request
        self.compilation: Compilation = compile_from(chosen, files.read)
        self.compilation.diagnostics[:0] = [note] if note else []
        self._derived: dict[object, object] = {}

    def _dialect_note(self) -> Diagnostic | None:
        """The note that has chosen 6.3, at its place in the text as it is now."""
        for note in self.compilation.diagnostics[:1]:
            if note.code == DIALECT_NOTE and note.span is not None:
                old, start, end = note.span
                first = old.text.rfind("\n", 0, start) + 1
                lines = old.text[first:end] + old.text[end:].partition("\n")[0]
                with suppress(CompileError, ValueError):
                    shift = (new := self.files.latest(old.name)).text.index(lines) - first
                    return replace(note, span=Span(new, start + shift, end + shift))
        return None

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        return [*self.compilation.diagnostics, *warnings(self.compilation)]

    def derived(self, make: Callable[[Analysis], _Product]) -> _Product:
        """What a function makes of this analysis. It is called only once."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return cast(_Product, self._derived[make])


class Workspace:
    """The text of an open document stands in for its file. A source is named by its real path."""

    def __init__(self) -> None:
        self.encoding = "utf-16"  # whose code units the columns count
        self.capabilities = types.ClientCapabilities()
        self.documents: dict[str, Document] = {}  # by URI
        self._closed: dict[tuple[str, str | None], tuple[object, Source]] = {}
        self.finder = ProgramFinder(self.read)
        self._analyses: dict[str, Analysis] = {}  # the latest of each document, by URI
        self._positions = WeakKeyDictionary[Source, Positions]()

    def close(self, uri: str) -> None:
        self.documents.pop(uri, None)
        self._analyses.pop(uri, None)

    def forget_presumptions(self) -> None:
        """Have the dialect of each program found anew."""
        self._analyses = {uri: one for uri, one in self._analyses.items() if not one.is_presumed}

    def document_of(self, name: str) -> Document | None:
        """The open document whose source has this name."""
        return next((one for one in self.documents.values() if one.source.name == name), None)

    def read(self, path: str, encoding: str | None = None) -> Source:
        """The same source for as long as the text is the same. No pipe or device is read."""
        try:
            document = self.document_of(path)
            real = path if document else os.path.realpath(local_path(path))
            if document := document or self.document_of(real):
                return document.source
            status = os.stat(real)
        except (OSError, ValueError):
            return read_source(path, encoding)  # for its error
        if not os.path.isfile(real):
            raise error(ABSENT, f"`{path}` is no ordinary file", None)
        stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
        known = self._closed.get((real, encoding))
        if known is None or known[0] != stamp:
            if len(self._closed) >= _MOST_FILES:
                self._closed.clear()
            known = self._closed[real, encoding] = stamp, read_source(real, encoding)
        return known[1]

    def analysis(self, document: Document) -> Analysis:
        """The document's program as it is now. A wrong settings file raises CompileError."""
        request = Request([document.source.name])
        if document.path is not None:
            request = self.finder.program_of(document.path)
        alike = (one for one in self._analyses.values() if one.request == request)
        found = next((one for one in alike if one.files.are_current()), None)
        if found is None:
            earlier = self._analyses.get(document.uri)
            found = Analysis(request, ProgramFiles(self, request), earlier)
        self._analyses[document.uri] = found
        return found

    def last_analysis(self, document: Document) -> Analysis:
        """The same without waiting, so perhaps for an earlier version of the text."""
        return self._analyses.get(document.uri) or self.analysis(document)

    def trial(self, request: Request, texts: Mapping[str, str]) -> Analysis:
        """A program as it would be with other texts for the sources of some names."""
        return Analysis(request, ProgramFiles(self, request, texts))

    def range(self, span: Span) -> types.Range:
        source, document = span.source, self.document_of(span.source.name)
        if document is not None and document.source is source:
            return document.positions.range(span.start, span.end)
        if source not in self._positions:
            self._positions[source] = Positions(source.text, self.encoding)
        return self._positions[source].range(span.start, span.end)

    def uri(self, source: Source) -> str | None:
        """None for a source that is in no file, as the declarations of externs are."""
        if document := self.document_of(source.name):
            return document.uri
        return from_fs_path(source.name) if os.path.isabs(source.name) else None

    def location(self, span: Span) -> types.Location | None:
        uri = self.uri(span.source)
        return None if uri is None else types.Location(uri, self.range(span))
