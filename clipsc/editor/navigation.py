"""Definition, references and document highlights."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from lsprotocol import types

from ..semantics.resolutions import Named
from ..syntax.source import Span
from .documents import Document
from .features import Feature
from .index import index_of
from .mentions import CLASS_SLOT, MESSAGE, VARIABLE, Mention, Start
from .workspace import Workspace


def cursor_of(document: Document, position: types.Position) -> Start:
    return document.source.name, document.positions.offset(position)


def _found(
    workspace: Workspace, document: Document, position: types.Position
) -> tuple[list[Mention], list[Span]]:
    """The mentions of what is at a position, and the words that may be more of them."""
    mentions, cursor = index_of(workspace, document).mentions, cursor_of(document, position)
    here = mentions.at(cursor)
    meanings = list(mentions.candidates_at(cursor) or (here.meanings if here else ()))
    if here and here.span.start <= cursor[1] <= here.span.end:
        meanings = list(here.meanings)
    found = mentions.meaning(*meanings)
    if here and here.kind == MESSAGE and here.span.text.startswith(("get-", "put-")):
        slots = mentions.meaning(Named(CLASS_SLOT, "", here.span.text[4:]))
        found += [one for one in slots if one.defines]
    wanted = set(meanings)
    return found, [word for word, named in mentions.doubtful if wanted.intersection(named)]


def _definitions(found: list[Mention]) -> list[Mention]:
    """A variable of a pattern, and an ordered relation, are defined where they first appear."""
    if found and found[0].kind == VARIABLE:
        return found[:1]
    defining = [one for one in found if one.defines]
    return defining or [one for one in found if one.kind == "deftemplate"][:1]


def _locations(workspace: Workspace, spans: Iterable[Span]) -> list[types.Location]:
    return list(filter(None, map(workspace.location, spans)))


def definition(
    workspace: Workspace, document: Document, params: types.DefinitionParams
) -> list[types.Location]:
    found, _ = _found(workspace, document, params.position)
    return _locations(workspace, (one.span for one in _definitions(found)))


def references(
    workspace: Workspace, document: Document, params: types.ReferenceParams
) -> list[types.Location]:
    found, doubtful = _found(workspace, document, params.position)
    spans = [one.span for one in found if params.context.include_declaration or not one.defines]
    return _locations(workspace, dict.fromkeys(spans + doubtful))


def highlights(
    workspace: Workspace, document: Document, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight]:
    found, _ = _found(workspace, document, params.position)
    kinds, defining = types.DocumentHighlightKind, _definitions(found)
    return [
        types.DocumentHighlight(
            workspace.range(one.span), kinds.Write if one in defining else kinds.Read
        )
        for one in found
        if one.span.source.name == document.source.name
    ]


FEATURES: Final = [
    Feature(types.TEXT_DOCUMENT_DEFINITION, definition),
    Feature(types.TEXT_DOCUMENT_REFERENCES, references),
    Feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, highlights),
]
