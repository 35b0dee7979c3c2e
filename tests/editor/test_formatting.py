"""Formatting a document, or some of its lines."""

import pytest
from lsprotocol import types

OPTIONS = types.FormattingOptions(tab_size=8, insert_spaces=False)


@pytest.mark.parametrize(
    ("text", "tidy", "count"),
    [
        ('\ufeff( a "😀"b\r\n"😀"  c )\r\n', '\ufeff(a "😀" b\r\n   "😀" c)\r\n', 5),
        ("(a\r \n b)", "(a\r \n  b)", 1),
        ("(a b)\n", "(a b)\n", 0),
        ("( a (b)\n", "( a (b)\n", 0),
    ],
)
def test_a_document_is_formatted_by_small_edits(editor, text, tidy, count):
    editor.open(text)
    edits = editor.ask(types.TEXT_DOCUMENT_FORMATTING, options=OPTIONS)
    assert (editor.edited(text, edits), len(edits)) == (tidy, count)


@pytest.mark.parametrize("end", [types.Position(1, 2), types.Position(2, 0)])
def test_a_range_changes_only_its_lines(editor, end):
    editor.open(text := "(defrule  r\r\n( a )\r\n=> )")
    chosen = types.Range(types.Position(1, 1), end)
    edits = editor.ask(types.TEXT_DOCUMENT_RANGE_FORMATTING, options=OPTIONS, range=chosen)
    assert editor.edited(text, edits) == "(defrule  r\r\n  (a)\r\n=> )"
