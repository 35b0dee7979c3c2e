"""The call hierarchy."""

import pytest
from lsprotocol import types

PROGRAM = """
(deftemplate order (slot state (default new)) (slot kind))
(deffacts start (order (kind a)) (tags x y))
(deffunction finish () (assert (order (state done))))
(deffunction wrap-up () (finish) (wrap-up))
(defrule take ?o <- (order (state new) (kind a)) => (modify ?o (state taken)))
(defrule ship (order (state taken|paid)) => (wrap-up) (assert (tags z)))
(defrule ship-b (order (state taken) (kind b)) =>)
(defrule file (order (state done)) =>)
(defrule idle (not (order (state new))) =>)
(defrule tagged (tags $? y) => (assert (tags (read) 1)))
(defrule short (tags ~x) =>)
"""


def linked(editor, at, method):
    editor.open(PROGRAM.replace(at.replace("‸", ""), at, 1))
    (item,) = editor.ask(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY)
    return editor.ask(method, item=item)


@pytest.mark.parametrize(
    ("at", "names"),
    [
        ("(‸order (state new) (kind", "start"),
        ("(order (state ‸taken|paid", "take"),
        ("file (‸order", "finish ship"),
        ("(tags $? ‸y", "start"),
        ("defrule ‸ship-b", ""),
        ("defrule ‸idle", "take"),
        ("deffunction ‸finish", "wrap-up"),
        ("=> (‸wrap-up", "wrap-up ship"),
    ],
)
def test_incoming(editor, at, names):
    found = linked(editor, at, types.CALL_HIERARCHY_INCOMING_CALLS)
    assert [one.from_.name for one in found] == names.split()


@pytest.mark.parametrize(
    ("at", "names"),
    [
        ("(‸assert (order (state done", "file"),
        ("(‸modify", "ship idle"),
        ("(‸tags z", "short"),
        ("deffacts ‸start", "take tagged"),
        ("defrule ‸ship", "file short wrap-up"),
        ("deffunction ‸wrap-up", "finish wrap-up"),
    ],
)
def test_outgoing(editor, at, names):
    found = linked(editor, at, types.CALL_HIERARCHY_OUTGOING_CALLS)
    assert [one.to.name for one in found] == names.split()


def test_an_answer_can_be_followed_further(editor):
    (call,) = linked(editor, "(order (state ‸taken|paid", types.CALL_HIERARCHY_INCOMING_CALLS)
    assert [str(one) for one in call.from_ranges] == ["5:52-5:77"]
    (further,) = editor.ask(types.CALL_HIERARCHY_INCOMING_CALLS, item=call.from_)
    assert (further.from_.name, further.from_.detail) == ("start", "deffacts")
