"""No text and no position keeps completion, hover, signatures or the outline from answering."""

import random

import pytest
from lsprotocol import converters, types

from clipsc.syntax.forms import CONSTRUCT_KEYWORDS

MORE = """slot multislot is-a object not or test declare assert modify send bind foreach progn$
find-fact any-instancep make-instance of import export default switch if then allowed-values
=> <- : = & | ~ ? $? ?x $?x ?x: ?self: ?self:a ?*g* ?ALL a b A:: A::a :: MAIN USER
[i] 1 "s" " ; \\ 😀 \0"""
WORDS = [*CONSTRUCT_KEYWORDS, *MORE.split()]
CONVERTER = converters.get_converter()


def random_form(rng, depth=0):
    items = [rng.choice(CONSTRUCT_KEYWORDS if not depth else WORDS)]
    for _ in range(rng.randrange(6)):
        nests = depth < 4 and rng.random() < 0.45
        items.append(random_form(rng, depth + 1) if nests else rng.choice([*WORDS, *"ab" * 20]))
    inside = rng.choice([" ", " ", "\n", "\r\n"]).join(items[rng.random() < 0.1 :])
    return f"({inside}{')' * rng.choice([0, 1, 1, 1, 1, 1, 1, 2])}"


def ask_all(editor, text, offsets):
    document = editor.open(text)
    for offset in offsets:
        at = document.positions.position(min(offset, len(document.source.text)))
        for item in editor.ask(types.TEXT_DOCUMENT_COMPLETION, position=at).items[:1]:
            edited = item.text_edit.range
            assert edited.start <= at <= edited.end
            assert edited.start.line == edited.end.line
        for method in (types.TEXT_DOCUMENT_HOVER, types.TEXT_DOCUMENT_SIGNATURE_HELP):
            CONVERTER.unstructure(editor.ask(method, position=at))
    assert all(one.name.strip() for one in editor.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL))
    assert all(
        one.start_line < one.end_line for one in editor.ask(types.TEXT_DOCUMENT_FOLDING_RANGE)
    )


@pytest.mark.parametrize("seed", range(2))
def test_random_texts_are_answered(editor, seed):
    rng = random.Random(seed)
    editor.workspace.analysis(editor.open("(deffacts d (a))"))
    for _ in range(25):
        text = "\n".join(random_form(rng) for _ in range(4))
        ask_all(editor, text, [rng.randrange(len(text) + 2) for _ in range(12)])


@pytest.mark.parametrize(
    "piece",
    ["(", "(not ", "(slot a ", "(assert (a ", "(foreach ?x y ", '\n(defrule \\"', "(or (a ?x) "],
)
@pytest.mark.parametrize("start", ["(defrule r ", "(deftemplate a ", "(deffunction f () "])
def test_deep_and_long_texts_are_answered(editor, start, piece):
    editor.workspace.analysis(editor.open(""))
    text = start + piece * 1100
    ask_all(editor, text, [len(text)])
