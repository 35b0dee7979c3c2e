"""An editor in the test's own process. `‸` in a text stands for the cursor."""

import pytest
from lsprotocol import types

from clipsc.editor.documents import Document
from clipsc.editor.positions import Positions
from clipsc.editor.server import FEATURES
from clipsc.editor.workspace import Workspace


class Editor:
    def __init__(self, folder):
        self.folder, self.workspace = folder, Workspace()
        self.document = self.cursor = None

    def open(self, text, name="main.clp"):
        """Open a text, or give it a new version. The file on disk has the first."""
        before, _, after = text.partition("‸")
        path = self.folder / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes((before + after).encode())
        self.document = Document(path.as_uri(), before + after, 1, "utf-16")
        self.workspace.documents[self.document.uri] = self.document
        self.cursor = Positions(before + after, "utf-16").position(len(before))
        return self.document

    def ask(self, method, **fields):
        """The answer to a request about the document that was opened last, at its cursor."""
        (feature,) = (one for one in FEATURES if one.method == method)
        make = types.METHOD_TO_TYPES[method][2]
        if not feature.of_document:
            return feature.answer(self.workspace, make(**fields))
        if hasattr(make, "position"):
            fields.setdefault("position", self.cursor)
        params = make(text_document=types.TextDocumentIdentifier(self.document.uri), **fields)
        return feature.answer(self.workspace, self.document, params)

    @staticmethod
    def edited(text, edits):
        positions = Positions(text, "utf-16")
        for edit in sorted(edits, key=lambda one: positions.offset(one.range.start), reverse=True):
            start, end = map(positions.offset, (edit.range.start, edit.range.end))
            text = text[:start] + edit.new_text + text[end:]
        return text


@pytest.fixture
def editor(tmp_path):
    return Editor(tmp_path)
