"""What one call remembers for the next must not show."""

import gc

import pytest

import clipsc


def test_assert_string_follows_a_template_that_is_defined_again():
    env = clipsc.Environment()
    env.build("(deftemplate box (slot a) (slot b (default 1)))")
    assert str(env.assert_string("(box (a 5))")) == "(box (a 5) (b 1))"
    env.reset()
    env.build("(deftemplate box (slot b (default 2)) (slot a (type SYMBOL)))")
    assert str(env.assert_string("(box (a x))")) == "(box (b 2) (a x))"
    with pytest.raises(clipsc.CLIPSError, match="CSTRNCHK1"):
        env.assert_string("(box (a 5))")


def test_assert_string_follows_the_defaults_of_a_restored_state(tmp_path):
    first, second = clipsc.Environment(), clipsc.Environment()
    second.eval("(gensym)")
    for env in first, second:
        env.build("(deftemplate box (slot a) (slot b (default (gensym))))")
    first.save_state(tmp_path / "state")
    assert second.assert_string("(box (a 1))")["b"] == "gen2"
    second.load_state(tmp_path / "state")
    assert second.assert_string("(box (a 1))")["b"] == "gen1"


@pytest.mark.parametrize(
    ("text", "fact"),
    [
        ("(box (a 1) (b x (+ 1 2) y))", "(box (a 1) (b x 3 y))"),
        ('(box (a "(+ 1 2)"))', '(box (a "(+ 1 2)") (b))'),
        ('(box (b (SYMBOL "%41")) (a 2))', "(box (a 2) (b A))"),
        ("(row 1 ( * 2 3))", "(row 1 6)"),
        ('(row ( ; a comment\n SYMBOL "%41"))', "(row A)"),
    ],
)
def test_assert_string_tells_calls_from_data(text, fact):
    env = clipsc.Environment()
    env.build("(deftemplate box (slot a) (multislot b)) (deffacts start (row))")
    assert str(env.assert_string(text)) == fact


def test_one_name_stands_for_each_environments_own_function():
    first, second, third = (clipsc.Environment() for _ in range(3))
    first.define_function(abs, "measure")
    second.define_function(len, "measure")
    assert (first.eval("(measure -3)"), second.eval('(measure "ab")')) == (3, 2)
    third.build("(defgeneric measure)")
    with pytest.raises(clipsc.CLIPSError):
        third.define_function(abs, "measure")


def test_load_puts_off_young_collections_only_while_it_lasts(tmp_path):
    (tmp_path / "a.clp").write_text("(defglobal ?*young* = (young))")
    before, env = gc.get_threshold(), clipsc.Environment()
    env.define_function(lambda: gc.get_threshold()[0], "young")
    env.load(tmp_path / "a.clp")
    assert (env.eval("?*young*"), gc.get_threshold()) == (20_000, before)
