"""The outline, the folds and the search for symbols, in a text that is broken."""

import pytest
from lsprotocol import types

TEXT = """\
; Cars,
; and boxes.
(deftemplate car
  (slot make
  (multislot parts))

(defglobal ?*a* = 1 ?*b* = ?*a*)
(defrule MAIN::go =>
  (printout t "never closed crlf))
(defmessage-handler BOX pack before () "a
; no
; comment")
"""


def test_the_outline_has_slots_globals_and_handlers(editor):
    editor.workspace.capabilities.text_document = types.TextDocumentClientCapabilities(
        document_symbol=types.DocumentSymbolClientCapabilities(
            hierarchical_document_symbol_support=True
        )
    )
    editor.open(TEXT)
    found = editor.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert [one.name for one in found] == ["car", "?*a*", "?*b*", "MAIN::go", "BOX pack before"]
    assert [one.name for one in found[0].children] == ["make", "parts"]
    assert (found[0].range.start.line, found[0].range.end.line) == (2, 4)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_forms_and_blocks_of_comments_fold(editor, line_end):
    editor.open(TEXT.replace("\n", line_end))
    found = editor.ask(types.TEXT_DOCUMENT_FOLDING_RANGE)
    assert [(one.start_line, one.end_line, one.kind) for one in found] == [
        (0, 1, "comment"), (2, 4, None), (3, 4, None), (7, 8, None), (9, 11, None),
    ]  # fmt: skip


def test_the_search_covers_files_that_are_not_open(editor):
    (editor.folder / "cars.clp").write_text(TEXT)
    editor.open('(load "cars.clp") (deffacts ports)')
    found = editor.ask(types.WORKSPACE_SYMBOL, query="PRts")
    assert {(one.name, one.location.uri.rpartition("/")[2]) for one in found} == {
        ("ports", "main.clp"),
        ("parts", "cars.clp"),
    }
