"""`check-syntax` gives the error as a value. Its other results are among the behaviour cases."""

from oracle.engines import Ours


def test_an_error_is_given_and_changes_nothing():
    ours = Ours()
    ours("(defrule r =>)")
    output, error = ours('(rest$ (bind ?found (check-syntax "(defrule r (new) => (missing))")))')
    assert (output, error) == ("(FALSE)\n", None)
    assert ours("(nth$ 1 ?found)").output.startswith("[EXPRNPSR3]")
    assert ours("(create$ (get-defrule-list) (get-deftemplate-list))").output == "(r)\n"
