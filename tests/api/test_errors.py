"""What the Python interface promises about errors, threads and Ctrl-C."""

import pickle
import signal
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest

import clipsc

DIVIDE = "(defrule divide (n ?n)\n  =>\n  (assert (inverse (/ 1 ?n))))"


def test_run_prints_an_error_and_can_go_on(capsys):
    env = clipsc.Environment()
    env.build(DIVIDE)
    env.load_facts("(n 2) (n 0)")
    assert env.run() == 1
    assert "[PRNTUTIL7]" in capsys.readouterr().err
    assert env.run(check=True) == 1


def test_a_checked_run_raises_with_the_code(capsys):
    env = clipsc.Environment()
    env.build(DIVIDE)
    env.assert_string("(n 0)")
    with pytest.raises(clipsc.CLIPSError) as caught:
        env.run(check=True)
    assert pickle.loads(pickle.dumps(caught.value)).code == "PRNTUTIL7"
    assert not capsys.readouterr().err


def test_a_traceback_passes_through_the_rule(tmp_path):
    def explode():
        raise KeyError("lost")

    path = tmp_path / "rules.clp"
    path.write_text("(deffunction f ()\n  (explode))\n(defrule r\n  =>\n  (f))\n")
    env = clipsc.Environment()
    env.define_function(explode)
    env.load(path)
    env.reset()
    with pytest.raises(clipsc.CLIPSError) as caught:
        env.run(check=True)
    assert isinstance(caught.value.__cause__, KeyError)
    for error in (caught.value, caught.value.__cause__):
        frames = traceback.extract_tb(error.__traceback__)
        assert [
            (one.lineno, one.name, one.line) for one in frames if one.filename == str(path)
        ] == [
            (5, "rule `r`", "(f))"),
            (2, "deffunction `f`", "(explode))"),
        ]


def test_what_outlives_clear_raises():
    env = clipsc.Environment()
    env.build("(deftemplate p (slot x)) (deftemplate q)")
    template = env.find_template("p")
    fact, ordered = template.assert_fact(x=1), env.assert_string("(a 1)")
    env.clear()
    for use in (lambda: fact["x"], lambda: dict(fact), lambda: ordered[0], fact.retract):
        with pytest.raises(clipsc.CLIPSError, match="has been retracted"):
            use()
    with pytest.raises(clipsc.CLIPSError, match="`p` is no longer defined"):
        template.assert_fact(x=1)


def test_a_fact_stays_in_its_environment():
    env = clipsc.Environment()
    env.build("(deftemplate p (slot x))")
    with pytest.raises(ValueError, match="another environment"):
        env.find_template("p").assert_fact(x=clipsc.Environment().assert_string("(a)"))


def test_ctrl_c_leaves_the_environment_usable():
    env = clipsc.Environment()
    env.define_function(lambda: signal.raise_signal(signal.SIGINT), "press")
    env.build(
        "(defrule count ?f <- (n ?n&:(< ?n 100)) =>"
        " (retract ?f) (if (= ?n 5) then (press)) (assert (n (+ ?n 1))))"
    )
    env.assert_string("(n 0)")
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            env.run()
    finally:
        signal.signal(signal.SIGINT, handler)
    assert env.run() == 94


def test_threads_do_not_disturb_each_other():
    def count_to(last):
        env = clipsc.Environment()
        env.build(f"(defrule r ?f <- (n ?n&~{last}) => (retract ?f) (assert (n (+ ?n 1))))")
        with pytest.raises(clipsc.CLIPSError, match=f"f{last}"):
            env.eval(f"(f{last})")
        env.assert_string("(n 0)")
        return env.run(check=True)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count_to, range(3000, 3008))) == list(range(3000, 3008))
