"""Commands run after the constructs, with a warning where that is not what CLIPS would do."""

import pytest

RULES = "(defrule r (b) => (println b))\n(defrule l (a) => (println a))\n"
FACTS = "(deffacts d (a) (b))\n"
ASSERTS = "(assert (a))\n(assert (b))\n"
CLASS = "(defclass C (is-a USER))\n(make-instance c of C)\n"


def both(command, text):
    """The output and codes of a build, and the output of the same forms taken one by one."""
    files = {"r.clp": "(defrule m (a) => (println m))\n", "f.clp": "(deffunction f ())\n"}
    out, codes, _ = command(text, files)
    return out, codes, command(text + "\n(exit)\n", files, ["shell", "-f2", "p.clp"])[0]


@pytest.mark.parametrize(
    "text",
    [
        ASSERTS + RULES + "(run)",
        "(deffunction go () (assert (a) (b)))\n(go)\n" + RULES + "(run)",
        FACTS + "(reset)\n" + RULES + "(run)",
        RULES + "(reset)\n" + FACTS + "(run)",
        FACTS + "(reset)\n(run)\n" + RULES + "(reset)\n(run)",
        "(reset)\n(defrule x => (println x))\n(defrule y => (println y))\n(run)",
        "(deffacts e)\n(clear)\n" + FACTS + RULES + "(reset)\n(run)",
        FACTS + RULES + "(undefrule *)\n(defrule s => (println s))\n(reset)\n(run)",
        "(deffunction f () 1)\n(println (f))\n(deffunction f () 2)",
        "(defglobal ?*a* = 1)\n(bind ?*a* 2)\n(defglobal ?*b* = ?*a*)\n(println ?*b*)",
        "(defmodule A)\n(reset)\n(defrule s => (println s))\n(reset)\n(run)",
        CLASS + "(send [c] print)\n(defmessage-handler C print after () (println more))",
        "(defmethod m (?x) 1)\n(println (m 1))\n(defmethod m ((?x INTEGER)) 2)",
        "(rules)\n" + RULES,
        "(batch* r.clp)\n" + FACTS + RULES + "(reset)\n(run)",
    ],
)
def test_a_warning_where_the_result_differs(text, command):
    out, codes, in_order = both(command, text)
    assert (codes, out != in_order) == (["ORDER1"], True)


@pytest.mark.parametrize(
    "text",
    [
        FACTS + RULES + "(reset)\n(run)",
        "(clear)\n(watch rules)\n(set-strategy breadth)\n" + FACTS + RULES + "(reset)\n(run)",
        "(unwatch all)\n(clear)\n(reset)\n" + FACTS + RULES + "(reset)\n(run)",
        ASSERTS + RULES + FACTS + "(reset)\n(run)",
        "(reset)\n" + RULES + ASSERTS + "(run)",
        "(assert (a))\n" + RULES + "(run)",
        ASSERTS + RULES.replace("r (b)", "r (declare (salience 1)) (b)") + "(run)",
        '(println (str-cat "load" ing))\n' + FACTS + RULES + "(reset)\n(run)",
        FACTS + RULES + "(reset)\n(run)\n(deffunction f () 1)\n(println (f))",
        CLASS + "(defmessage-handler C hi () (println hi))\n(send [c] hi)",
        "(batch* f.clp)\n" + FACTS + RULES + "(reset)\n(run)",
        "(defmodule A)\n(defmodule B)\n(set-current-module A)\n"
        "(defrule s => (println s))\n(reset)\n(focus A)\n(run)",
        "(defmodule A)\n(defglobal ?*m* = MAIN)\n(set-current-module (sym-cat MA IN))\n"
        "(defrule s => (println s))\n(reset)\n(run)",
    ],
)
def test_no_warning_where_the_result_is_the_same(text, command):
    out, codes, in_order = both(command, text)
    assert (out, codes) == (in_order, [])
    assert out


def test_a_comment_silences_the_warning(command):
    assert command("(reset) ; clipsc: ignore ORDER1\n" + FACTS + RULES)[:2] == ("b\na\n", [])
