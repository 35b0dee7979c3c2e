"""The outline of a text, its folds, and the search for a construct by name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Final

from lsprotocol import types
from lsprotocol.types import SymbolKind as Kind

from clipsc_runtime.language.scanner import scan

from ..syntax.source import Source, Span
from .declarations import HANDLER, Declaration, parts_of
from .documents import Document
from .features import Feature
from .markup import capability
from .vocabulary import sources_of
from .workspace import Workspace

_KINDS: Final = {
    "defrule": Kind.Event,
    "deftemplate": Kind.Struct,
    "deffacts": Kind.Array,
    "defglobal": Kind.Variable,
    "deffunction": Kind.Function,
    "defmodule": Kind.Module,
    "defgeneric": Kind.Interface,
    "defmethod": Kind.Method,
    "defclass": Kind.Class,
    "definstances": Kind.Array,
    HANDLER: Kind.Method,
    "slot": Kind.Field,
}
_MOST_FOUND: Final = 1000
_COMMENT_LINE: Final = re.compile(r"^[ \t]*;", re.MULTILINE)


def _declarations(source: Source) -> Iterator[Declaration]:
    return (one for part in parts_of(source) for one in part.declarations)


def _label(one: Declaration) -> str:
    """The name as it is written, with the class and the role of a handler."""
    assert one.span is not None
    label = " ".join(filter(None, map(one.form.word, (1, 2, 3)))) if one.kind == HANDLER else ""
    return label or one.span.text.strip() or one.kind


def _symbol(workspace: Workspace, one: Declaration) -> types.DocumentSymbol:
    assert one.span is not None
    whole = workspace.range(Span(one.span.source, one.form.start, one.form.end))
    slots = [_symbol(workspace, slot) for slot in one.slots]
    detail = one.form.head or one.kind
    return types.DocumentSymbol(
        _label(one), _KINDS[one.kind], whole, workspace.range(one.span), detail, children=slots
    )


def _listed(workspace: Workspace, source: Source, query: str) -> Iterator[types.SymbolInformation]:
    """The constructs and slots whose names have the letters of a query, in that order."""
    for construct in _declarations(source):
        for one in (construct, *construct.slots):
            letters = iter(_label(one).lower())
            fits = all(letter in letters for letter in query.lower())
            if fits and one.span and (location := workspace.location(one.span)):
                yield types.SymbolInformation(
                    location=location,
                    name=_label(one),
                    kind=_KINDS[one.kind],
                    container_name=one.owner or None,
                )


def outline(
    workspace: Workspace, document: Document, _: object
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    if capability(workspace, "document_symbol.hierarchical_document_symbol_support"):
        return [_symbol(workspace, one) for one in _declarations(document.source)]
    return list(_listed(workspace, document.source, ""))


def search(
    workspace: Workspace, params: types.WorkspaceSymbolParams
) -> list[types.SymbolInformation]:
    """The symbols of the programs of all open documents."""
    documents = workspace.documents.values()
    sources = {one.name: one for each in documents for one in sources_of(workspace, each)}
    found = (one for source in sources.values() for one in _listed(workspace, source, params.query))
    return list(islice(found, _MOST_FOUND))


def _comment_lines(source: Source) -> Iterator[int]:
    """The offset of each line that is all comment. One in a string is not."""
    text = source.text
    tokens = (
        token for part in parts_of(source) for token in scan(text, part.top.start, part.top.stop)
    )
    end = start = 0
    for found in _COMMENT_LINE.finditer(text):
        while end <= found.start() and (token := next(tokens, None)):
            start, end = token.start, token.end
        if not start < found.start() < end:
            yield found.start()


def folds(workspace: Workspace, document: Document, _: object) -> list[types.FoldingRange]:
    """A fold for the outermost form of several lines that begins on each line, and for comments."""
    source, found = document.source, dict[int, types.FoldingRange]()

    def line(offset: int) -> int:
        return source.position(offset)[0] - 1

    for part in parts_of(source):
        for form in part.top.form.walk():
            first, last = line(form.start), line(form.end - 1)
            if first < last and first not in found:
                found[first] = types.FoldingRange(first, last)
    lines = enumerate(map(line, _comment_lines(source)))
    for _, run in groupby(lines, key=lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        if rest:
            found[first] = types.FoldingRange(first, rest[-1], kind=types.FoldingRangeKind.Comment)
    most = capability(workspace, "folding_range.range_limit")
    return [found[first] for first in sorted(found)][:most]


FEATURES: Final = [
    Feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, outline),
    Feature(types.TEXT_DOCUMENT_FOLDING_RANGE, folds),
    Feature(types.WORKSPACE_SYMBOL, search, of_document=False),
]
