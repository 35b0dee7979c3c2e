"""The Python interface, and linking into a live environment."""

import pytest

import clipsc


def test_a_new_rule_sees_the_existing_facts(capsys):
    env = clipsc.Environment()
    env.assert_string("(colour red)")
    env.build("(defrule say (colour ?c) => (println ?c))")
    assert env.run() == 1
    assert capsys.readouterr().out == "red\n"


def test_eval_converts_values():
    values = clipsc.Environment().eval('(create$ a "b" 1 1.0 [c])')
    assert values == ("a", "b", 1, 1.0, "c")
    assert list(map(type, values)) == [clipsc.Symbol, str, int, float, clipsc.InstanceName]


def test_load_and_load_facts(tmp_path):
    (tmp_path / "p.clp").write_text("(deftemplate p (slot x)) (deffacts d (p (x 1)))")
    (tmp_path / "p.fct").write_text("(p (x 2)) (q)")
    env = clipsc.Environment()
    env.load(tmp_path / "p.clp")
    env.reset()
    env.load_facts(tmp_path / "p.fct")
    assert list(map(str, env.facts())) == ["(p (x 1))", "(p (x 2))", "(q)"]


def test_environments_share_nothing():
    first, second = clipsc.Environment(), clipsc.Environment()
    first.assert_string("(a)")
    assert not list(second.facts())


def test_endless_recursion_is_an_error_that_leaves_the_environment_usable():
    env = clipsc.Environment()
    env.build("(deffunction down (?n) (if (= ?n 0) then 0 else (+ 1 (down (- ?n 1)))))")
    with pytest.raises(clipsc.CLIPSError, match="LIMIT1"):
        env.eval("(down -1)")
    assert env.eval("(down 5000)") == 5000
