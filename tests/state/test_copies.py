"""`pickle`, `copy.copy` and `copy.deepcopy` of an environment."""

import copy
import importlib.util
import operator
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import clipsc
from clipsc.cli import main

WAYS = [copy.copy, copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))]
LATER = '(defrule MAIN::later (wanted lead) => (println "sum " (add 1 2)))'


def module_of(source, folder):
    target = folder / "compiled.py"
    assert main(["build", str(source), "-o", str(target), "--no-format"]) == 0
    spec = importlib.util.spec_from_file_location("compiled", target)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    return module_of(Path(__file__).with_name("depot.clp"), tmp_path_factory.mktemp("depot"))


def started(depot, extended):
    env = depot.Environment()
    env.reset()
    env.run(9)
    if extended:
        env.define_function(operator.add)
        env.build(LATER)
    return env


def rest(capsys, env):
    capsys.readouterr()
    env.run()
    env.eval("(facts *)")
    return capsys.readouterr().out


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("way", WAYS)
def test_a_copy_goes_on_as_the_original_does(depot, capsys, way, extended):
    env = started(depot, extended)
    output = rest(capsys, way(env))
    assert output == rest(capsys, env)
    assert "order 3 goes on" in output
    assert ("sum 3" in output) == extended


def test_a_removed_construct_is_not_in_a_copy(depot):
    env = started(depot, False)
    env.eval("(undefmessage-handler TRUCK init after)")
    twin = copy.deepcopy(env)
    assert type(twin) is depot.Environment
    assert twin.eval("(message-handler-existp TRUCK init after)") == "FALSE"


def test_a_pickle_works_in_a_process_without_the_module(depot, capsys):
    env = started(depot, True)
    script = (
        "import pickle, sys; env = pickle.load(sys.stdin.buffer); env.run(); env.eval('(facts *)')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(env), capture_output=True, timeout=60
    )
    assert (done.stdout.decode(), done.stderr) == (rest(capsys, env), b"")


@pytest.mark.parametrize("way", WAYS)
def test_a_program_in_the_old_dialect(tmp_path, capsys, way):
    source = tmp_path / "old.clp"
    source.write_text("(defrule r (initial-fact) => (printout t (length abc) crlf) (instances))")
    env = module_of(source, tmp_path).Environment()
    env.reset()
    output = rest(capsys, way(env))
    assert output == rest(capsys, env)
    assert "[initial-object]" in output


@pytest.mark.parametrize("way", WAYS)
def test_a_plain_environment_and_its_copy_share_nothing(way):
    env = clipsc.Environment()
    env.assert_string("(a)")
    twin = way(env)
    twin.assert_string("(b)")
    assert [len(list(one.facts())) for one in (env, twin)] == [1, 2]


def test_the_copy_of_a_subclass_calls_its_own_methods():
    class Counter(clipsc.Environment):
        def __init__(self):
            super().__init__()
            self.calls = []
            self.define_function(self.note)

        def note(self, value):
            self.calls.append(value)

    env = Counter()
    twin = copy.deepcopy(env)
    twin.eval("(note 1)")
    assert (env.calls, twin.calls) == ([], [1])


def test_a_state_is_saved_after_a_copy_by_messages(tmp_path):
    env = clipsc.Environment()
    env.build("(defclass A (is-a USER) (slot x))")
    env.eval("(message-duplicate-instance (make-instance a of A (x 1)) to b)")
    env.save_state(tmp_path / "state")
    env.reset()
    env.load_state(tmp_path / "state")
    assert env.eval("(send [b] get-x)") == 1


def test_methods_keep_their_indices_and_their_order():
    env = clipsc.Environment()
    env.build("(defmethod g ((?a FLOAT)) gone)")
    env.build("(defmethod g ((?a (> ?a 0))) old)")
    env.build("(defmethod g ((?a (> ?a 1))) second)")
    env.build("(defmethod g ((?a (> ?a 0))) first)")
    env.eval("(undefmethod g 1)")
    for one in (env, copy.deepcopy(env)):
        assert one.eval("(get-defmethod-list g)") == ("g", 2, "g", 3)
        assert (one.eval("(g 5)"), one.eval("(call-specific-method g 3 5)")) == ("first", "second")


@pytest.mark.parametrize("way", WAYS[:2])
def test_a_copy_in_the_process_compiles_nothing(monkeypatch, way):
    env = clipsc.Environment()
    env.define_function(operator.add)
    env.build("(defglobal ?*step* = 2) (defrule r (n ?n) => (assert (sum (add ?n ?*step*))))")
    env.assert_string("(n 1)")
    for name in ("restore", "build", "excerpts"):
        monkeypatch.delattr(f"clipsc.live.{name}")
    twin = way(way(env))
    twin.define_function(operator.sub, "add")
    assert (twin.run(), env.run()) == (1, 1)
    assert [str(list(one.facts())[-1]) for one in (env, twin)] == ["(sum 3)", "(sum -1)"]


@pytest.mark.parametrize("way", WAYS)
def test_a_copy_has_functions_that_call_each_other(way):
    env = clipsc.Environment()
    env.build("(deffunction odd (?n))")
    env.build("(deffunction even (?n) (if (= ?n 0) then yes else (odd (- ?n 1))))")
    env.build("(deffunction odd (?n) (if (= ?n 0) then no else (even (- ?n 1))))")
    assert [way(env).call("even", n) for n in (4, 5)] == ["yes", "no"]
