"""Speaks the Language Server Protocol over standard input and output."""

from __future__ import annotations

import asyncio
import gc
import logging
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any, Final

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from clipsc_runtime.stack.last_resort import fault_message

from .. import __version__
from ..syntax.source import CompileError
from . import (
    call_hierarchy,
    completion,
    formatting,
    hover,
    messages,
    navigation,
    outline,
    renaming,
    signatures,
)
from .documents import Document
from .features import Feature, Refusal
from .workspace import Workspace

FEATURES: Final[list[Feature]] = [
    *completion.FEATURES,
    *hover.FEATURES,
    *signatures.FEATURES,
    *outline.FEATURES,
    *messages.FEATURES,
    *navigation.FEATURES,
    *renaming.FEATURES,
    *call_hierarchy.FEATURES,
    *formatting.FEATURES,
]
_PAUSE: Final = 0.15  # seconds without an edit, after which a text is checked
_COLLECT_EVERY: Final = 200_000  # new objects: each check leaves the one before as garbage


class Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts, since pygls's own way of editing one takes a form feed for the end of a line.
        super().__init__("clipsc", __version__, types.TextDocumentSyncKind.Full)
        self.texts = Workspace()
        self.is_shut_down = False
        self._due: dict[str, None] = {}  # the documents to check, the most urgent last
        self._timer: asyncio.TimerHandle | None = None
        self._shown: dict[str, object] = {}  # the version and the messages last sent, by URI
        acts: dict[str, Callable[[Any], None]] = {
            types.INITIALIZE: self._initialize,
            types.SHUTDOWN: self._shut_down,
            types.TEXT_DOCUMENT_DID_OPEN: self._open,
            types.TEXT_DOCUMENT_DID_CHANGE: self._change,
            types.TEXT_DOCUMENT_DID_CLOSE: self._close,
            types.TEXT_DOCUMENT_DID_SAVE: self._save,
            types.WORKSPACE_DID_CHANGE_WATCHED_FILES: self._check_all,
        }
        for method, act in acts.items():
            self._handle(method, act)
        for feature in FEATURES:
            self._handle(feature.method, self._answerer(feature), feature.options)

    def _handle(self, method: str, act: Callable[[Any], Any], options: object = None) -> None:
        self.feature(method, options)(lambda params: act(params))  # pygls marks what it is given

    def _answerer(self, feature: Feature) -> Callable[[Any], Any]:
        def answer(params: Any) -> Any:
            try:
                if not feature.of_document:
                    return feature.answer(self.texts, params)
                document = self.texts.documents.get(params.text_document.uri)
                return document and feature.answer(self.texts, document, params)
            except Refusal as refusal:
                raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
            except CompileError:  # The settings are wrong, as the document's messages say.
                return None
            except Exception as fault:
                raise JsonRpcException(
                    fault_message(fault), types.ErrorCodes.InternalError
                ) from None

        return answer

    def _initialize(self, params: types.InitializeParams) -> None:
        encoding = self.workspace.position_encoding or types.PositionEncodingKind.Utf16
        self.texts.encoding = types.PositionEncodingKind(encoding).value
        self.texts.capabilities = params.capabilities

    def _shut_down(self, _: object) -> None:
        self.is_shut_down = True
        self._due.clear()

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        document = Document(item.uri, item.text, item.version, self.texts.encoding)
        self.texts.documents[item.uri] = document
        self._check_all(first=item.uri, pause=0)

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        uri, version = params.text_document.uri, params.text_document.version
        if old := self.texts.documents.get(uri):
            self.texts.documents[uri] = old.edited(params.content_changes, version)
            self._check_all(first=uri)

    def _save(self, _: object) -> None:
        self.texts.forget_presumptions()
        self._check_all()

    def _close(self, params: types.DidCloseTextDocumentParams) -> None:
        uri = params.text_document.uri
        self.texts.close(uri)
        self._shown.pop(uri, None)
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
        self._check_all()

    def _check_all(self, _: object = None, first: str = "", pause: float = _PAUSE) -> None:
        """A change to one file may bring errors to any other of its program, or end them."""
        self._due = dict.fromkeys([*self.texts.documents, *self._due])
        self._due[first] = self._due.pop(first, None)
        self._check_after(pause)

    def _check_after(self, pause: float) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(pause, self._check_next)

    def _check_next(self) -> None:
        """Check one document, so that requests are answered between two."""
        document = self.texts.documents.get(self._due.popitem()[0]) if self._due else None
        if self._due:
            self._check_after(0.01)
        if document is not None:
            found = messages.messages_of(self.texts, document)
            if self._shown.get(document.uri) != (document.source, found):
                self._shown[document.uri] = document.source, found
                params = types.PublishDiagnosticsParams(document.uri, found, document.version)
                self.text_document_publish_diagnostics(params)


def serve() -> int:
    """Give the exit status, which the protocol wants to be 1 unless a shutdown came first."""
    logging.getLogger("pygls").setLevel(logging.CRITICAL)  # It logs each refusal as a failure.
    gc.set_threshold(_COLLECT_EVERY)
    server, output = Server(), os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    with redirect_stdout(sys.stderr):
        server.start_io(sys.stdin.buffer, output)
    return int(not server.is_shut_down)
