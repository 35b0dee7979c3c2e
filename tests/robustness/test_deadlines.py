"""A deadline or `halt` stops whatever runs, on any thread, and a reset makes all well again."""

import copy
import json
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import clipsc
from clipsc_runtime.history.checkpoint import Checkpoint
from clipsc_runtime.stack import stopping

SOUND = """
(deftemplate item (slot n))
(defclass BOX (is-a USER) (slot n))
(deffacts few (item (n 1)) (item (n 2)) (row a b c))
(definstances boxes (one of BOX (n 1)))
(defrule pair (logical (item (n ?a))) (item (n ?b&~?a)) (not (go)) => (assert (pair ?a ?b)))
(defrule none (not (go)) (not (and (item (n ?n)) (not (object (is-a BOX) (n ?n))))) =>)
(defrule boxed (not (go)) (object (is-a BOX) (n ?n)) (row $? ?x $?) => (assert (boxed ?n ?x)))
(deffunction fill () (loop-for-count (?i 200) (assert (n ?i))))
"""
MANY = "(n ?a) (n ?b) (n ?c) (n ?d) (n ?e&:(= 0 (+ ?a ?b ?c ?d ?e)))"
ENDLESS = {
    "firings": "(defrule r (go) => (assert (c 0))) (defrule s ?f <- (c ?n) => (retract ?f)"
    " (assert (c (+ ?n 1))))",
    "while": "(defrule r (go) => (while TRUE))",
    "count": "(defrule r (go) => (loop-for-count 99999999999999 do))",
    "try": "(defrule r (go) => (while TRUE (try (while TRUE) catch)))",
    "recursion": "(deffunction f (?n) (if (> ?n 0) then (f (- ?n 1)) (f (- ?n 1))))"
    " (defrule r (go) => (f 99))",
    "deep": "(deffunction f (?n) (if (> ?n 0) then (f (- ?n 1)) else (while TRUE)))"
    " (defrule r (go) => (f 3000))",
    "handler": "(defmessage-handler BOX init after () (while (eq ?self:n 7)))"
    " (defrule r (go) => (make-instance of BOX (n 7)))",
    "query": "(defrule r (go) => (fill) (any-factp ((?a n) (?b n) (?c n) (?d n) (?e n)) FALSE))",
    "fruitless": "(defrule r (go) (not (e)) => (fill)"
    " (any-factp ((?a n) (?b n) (?c n) (?d n) (?e n) (?f e)) TRUE))",
    "test": "(deffunction f () (while TRUE)) (defrule r (go) => (assert (t)))"
    " (defrule s (t) (test (f)) =>)",
    "join": f"(defrule r (go) => (fill) (assert (t))) (defrule s (t) {MANY} =>)",
    "unblocking": "(defrule r (go) => (bind ?f (assert (t))) (fill) (retract ?f))"
    f" (defrule s (not (t)) {MANY} =>)",
    "instance": "(defrule r (go) => (fill) (send [one] put-n 9))"
    f" (defrule s (object (is-a BOX) (n 9)) {MANY} =>)",
    "splits": "(defrule r (go) => (bind ?m 1) (loop-for-count 8 (bind ?m ?m ?m)) (assert (t ?m)))"
    " (defrule s (t $?a $?b $?c $?d $?e $?f&:(> (length$ ?f) 999)) =>)",
}


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    monkeypatch.setattr(stopping, "GRACE", 0.02)


def made(program, **options):
    env = clipsc.Environment(**options)
    env.build(program)
    return env


def outcome(env):
    env.reset()
    agenda = [str(one) for one in env.activations()]
    return agenda, env.run(), [str(one) for one in (*env.facts(), *env.instances())]


def code_of(call, *arguments, **options):
    with pytest.raises(clipsc.CLIPSError) as raised:
        call(*arguments, **options)
    return raised.value.code


@pytest.mark.parametrize("kind", ENDLESS)
def test_a_deadline_stops_a_run_and_a_reset_mends_all(kind, capsys):
    env = made(SOUND + ENDLESS[kind])
    before = outcome(env)
    assert before[1] == 5
    env.assert_string("(go)")
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(code_of, env.run, timeout=0.03).result() == "LIMIT5"
    assert outcome(env) == before
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("kind", ["firings", "while", "deep", "join"])
def test_halt_stops_a_run_from_another_thread(kind):
    env, begun = made(SOUND + ENDLESS[kind]), threading.Event()
    env.define_function(begun.set, "begun")
    env.build("(defrule first (declare (salience 9)) (go) => (begun))")
    before = outcome(env)
    env.assert_string("(go)")
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(env.run, check=True)
        assert begun.wait(30)
        threading.Event().wait(0.02)
        env.halt()
        assert running.result(30) >= 1
    env.halt()  # With no run, it is not kept for the next.
    assert outcome(env) == before


def test_a_run_goes_on_after_a_deadline_between_firings(monkeypatch):
    monkeypatch.setattr(stopping, "GRACE", 60)
    env = made(ENDLESS["firings"])
    env.assert_string("(go)")
    assert code_of(env.run, timeout=0.01) == "LIMIT5"
    assert env.run(5) == 5


def test_half_made_matches_are_never_run_or_saved(tmp_path):
    env = made(SOUND + ENDLESS["join"])
    env.assert_string("(go)")
    assert code_of(env.run, timeout=0.2) == "LIMIT5"
    assert len(list(env.facts())) == 202
    assert code_of(env.run, check=True) == code_of(env.save_state, tmp_path / "s") == "LIMIT6"


def test_the_history_goes_back_over_half_made_matches_without_copying_them():
    env = made(SOUND + "(defrule s (t) (n ?) (n ?) (n ?) (n ?) (n ?) =>)")
    before = outcome(env)
    env.eval("(fill)")
    env.set_history(5)
    size = len(Checkpoint(env._engine)._slotted)
    env._engine.timeout = 0.05
    assert code_of(env.assert_string, "(t)") == "LIMIT5"
    env._engine.timeout = None
    assert len(Checkpoint(env._engine)._slotted) <= size
    assert (env.undo(), env.run(check=True), env.redo()) == (True, 0, True)
    assert code_of(env.run, check=True) == "LIMIT6"
    assert outcome(env) == before


def test_the_error_says_where_the_time_went():
    env = made("(deffunction spin ()\n  (while TRUE))")
    env.build("(defrule r => (spin))")
    with pytest.raises(clipsc.CLIPSError) as raised:
        env.run(timeout=0.01)
    assert str(raised.value).startswith("<build>:2:3: error[LIMIT5]: the time limit of 0.01 sec")
    assert "called from rule `r`" in str(raised.value)


def test_an_environments_timeout_holds_for_every_call_and_for_copies():
    env = made("(deffunction spin () (while TRUE)) (deftemplate t (slot n))", timeout=60)
    env.build("(defrule r (t (n ?n&:(spin))) =>) (defglobal ?*g* = 0)")
    for one in env, copy.deepcopy(env), pickle.loads(pickle.dumps(env)):
        assert one._engine.timeout == 60
        one._engine.timeout = 0.01
        assert code_of(one.eval, "(spin)") == code_of(one.call, "spin") == "LIMIT5"
    assert code_of(env.build, "(defglobal ?*h* = (spin))") == "LIMIT5"
    assert code_of(env.find_template("t").assert_fact, n=1) == "LIMIT5"


def test_a_deadline_reaches_long_texts_proofs_and_states(tmp_path):
    env = made("(deffacts d (row " + "1 " * 200 + ")) (defrule r (row $?) =>)")
    env.reset()
    answers = env.prove("(row $? $? $? $? $? $? 2)")
    env._engine.timeout = 0.01
    assert code_of(next, answers) == "LIMIT5"
    env._engine.timeout = 0
    assert code_of(env.call, "explode$", "a b") == "LIMIT5"
    assert code_of(env.save_state, tmp_path / "s") == "LIMIT5"
    assert not list(tmp_path.iterdir())


def test_a_python_function_cannot_swallow_the_deadline():
    env = made("(deffunction spin () (while TRUE))")
    env.define_function(lambda: code_of(env.eval, "(spin)"), "swallow")
    env.build("(defrule r => (swallow) (assert (after)))")
    assert code_of(env.run, timeout=0.01) == "LIMIT5"


def test_a_deadline_is_seen_between_firings():
    env = made(ENDLESS["firings"])
    env.assert_string("(go)")
    assert env.run(50, timeout=60) == 50
    assert code_of(env.run, timeout=0.01) == "LIMIT5"


@pytest.mark.parametrize(("timeout", "kind"), [(-1, ValueError), ("1", TypeError)])
def test_a_timeout_is_a_number_of_seconds(timeout, kind):
    with pytest.raises(kind, match="seconds"):
        clipsc.Environment(timeout=timeout)
    with pytest.raises(kind, match="seconds"):
        clipsc.Environment().run(timeout=timeout)


def test_the_commands_take_a_timeout_and_a_restriction(clipsc, tmp_path):
    (tmp_path / "p.clp").write_text(
        '(defrule r (go) => (while TRUE)) (defrule s (o) => (remove "x"))'
    )
    for name in "go", "o", "idle":
        (tmp_path / name).write_text(f"({name})")
    ran = clipsc("run", "p.clp", "--facts", "go", "--timeout", "0.2", "--show", "facts")
    assert (ran.returncode, "error[LIMIT5]" in ran.stderr, "(go)" in ran.stdout) == (1, True, True)
    ran = clipsc("map", "p.clp", "go", "o", "idle", "--timeout", "0.5", "--restricted")
    errors = [json.loads(line)["error"] for line in ran.stdout.splitlines()]
    assert ("LIMIT5" in errors[0], "RESTRICT1" in errors[1], errors[2]) == (True, True, None)
    (tmp_path / "q.clp").write_text('(load "p.clp")')
    assert "RESTRICT1" in clipsc("inspect", "q.clp", "--restricted", "--no-open").stderr


STRICT = """
(deftemplate reading (slot t))
(defclass C (is-a USER) (slot t))
(defrule hot (reading (t ?t&:(>= ?t 100))) =>)
(defrule warm (object (is-a C) (t ?t&~nil&:(>= ?t 100))) =>)
(defrule fails (fail) => (div 1 0))
(defmessage-handler C fail () (div 1 0))
"""
CALLS = {
    "assert_fact": lambda env: env.find_template("reading").assert_fact(t="120"),
    "assert_string": lambda env: env.assert_string('(reading (t "120"))'),
    "modify": lambda env: env.assert_string("(reading (t 1))").modify_slots(t="120"),
    "load_facts": lambda env: env.load_facts('(reading (t "120"))'),
    "load_instances": lambda env: env.load_instances("(of NOTHING)"),
    "send": lambda env: env.find_class("C").make_instance().send("fail"),
    "run": lambda env: (env.assert_string("(fail)"), env.run()),
    "reset": lambda env: (env.build('(deffacts f (reading (t "120")))'), env.reset()),
    "eval": lambda env: env.eval("(retract 99)"),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_strict_environment_raises_what_another_prints(call, capsys):
    CALLS[call](made(STRICT))
    printed = capsys.readouterr().err
    code = code_of(CALLS[call], copy.copy(made(STRICT, strict=True)))
    assert f"error[{code}]" in printed
    assert capsys.readouterr().err == ""
