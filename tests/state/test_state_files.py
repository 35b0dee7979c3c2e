"""`save_state` and `load_state`: what they keep, what they refuse, and files of older releases."""

import copy
import json
from pathlib import Path

import pytest

import clipsc
from clipsc_runtime.state.envelope import seal

HERE = Path(__file__).parent
VERSION_1 = HERE / "depot-1.state"
SHOW = "(progn (facts *) (instances *) (agenda *) (show-defglobals *) (list-focus-stack))"


def depot():
    env = clipsc.Environment()
    env.load(HERE / "depot.clp")
    return env


def started():
    """The state that the file of version 1 holds."""
    env = depot()
    env.reset()
    env.eval("(seed 7)")
    env.run(9)
    return env


def built(*constructs):
    env = clipsc.Environment()
    for construct in constructs:
        env.build(construct)
    return env


def printed(capsys, env, command=SHOW):
    capsys.readouterr()
    env.eval(command)
    return capsys.readouterr().out


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.state"


@pytest.fixture(scope="module")
def bystander():
    env = depot()
    env.reset()
    return env


def test_a_file_of_version_1_opens_and_runs_no_code(capsys):
    env = depot()
    env.reset()
    capsys.readouterr()
    env.load_state(VERSION_1)
    assert capsys.readouterr() == ("", "")
    assert env.eval("?*shipped*") == 1
    outputs = []
    for one in env, started():
        one.eval("(progn (watch rules) (watch facts) (watch activations))")
        outputs.append([printed(capsys, one, command) for command in (SHOW, "(run)", SHOW)])
    assert outputs[0] == outputs[1]
    assert "order 3 goes on" in outputs[0][1]


def test_every_kind_of_value_is_kept(path, capsys):
    constructs = "(defglobal ?*v* = 0)", "(defclass A (is-a USER) (multislot m))"
    env, other = built(*constructs), built(*constructs)
    env.eval("""(progn (bind ?f (assert (kept))) (bind ?g (assert (gone))) (retract ?g)
        (bind ?a (instance-address (make-instance a of A)))
        (bind ?b (instance-address (make-instance b of A))) (send ?b delete)
        (bind ?*v* (create$ 1 1.0 -0.0 0.1 1e999 a "a" [a] "é\\"" ?f ?g ?g ?a ?b))
        (send ?a put-m ?*v*) (assert (all ?*v*)))""")
    env.save_state(path)
    other.load_state(path)
    assert printed(capsys, other) == printed(capsys, env)
    assert other.eval("(eq ?*v* (send [a] get-m) (fact-slot-value 3 implied))") == "TRUE"
    assert other.eval("(fact-existp (nth$ 10 ?*v*))") == "TRUE"
    assert other.eval("(fact-existp (nth$ 11 ?*v*))") == "FALSE"


def test_settings_and_computed_defaults_are_kept(path):
    template = "(deftemplate t (slot s (default (gensym))))"
    env, other = clipsc.Environment(), built(template)
    env.eval("(progn (setgen 40) (set-fact-duplication TRUE) (set-strategy mea))")
    env.build(template)
    env.eval("(assert (t) (t))")
    env.save_state(path)
    other.load_state(path)
    assert other.eval("(create$ (get-strategy) (gensym))") == ("mea", "gen41")
    other.eval("(progn (retract 2) (assert (t)) (retract 1))")
    assert [(fact.index, fact["s"]) for fact in other.facts()] == [(3, "gen40")]


def test_joins_are_shared_as_they_were_when_saved(path, capsys):
    # Over existing matches, a rule with `logical` does not share the join that gives support.
    rules = (
        "(defrule one (a ?x) (b ?x) (not (and (c) (d))) =>)",
        "(defrule two (logical (a ?x)) (b ?x) => (assert (c)))",
        "(defrule three (a ?x) (b ?x) =>)",
    )
    env, other = built(rules[0]), built(*rules)
    env.eval("(assert (a 1) (b 1))")
    env.build(rules[1] + rules[2])
    env.save_state(path)
    other.load_state(path)
    command = f"(progn (assert (a 2) (b 2) (d)) {SHOW} (run 3) (retract 1 3) {SHOW})"
    assert printed(capsys, other, command) == printed(capsys, env, command)


def test_the_facts_from_before_a_load_are_gone(path):
    env = built()
    env.save_state(path)
    fact = env.assert_string("(a)")
    env.load_state(path)
    assert list(env.facts()) == []
    with pytest.raises(clipsc.CLIPSError):
        fact[0]


def refused(capsys, env, path, content, message):
    path.write_bytes(content)
    before = printed(capsys, env)
    with pytest.raises(clipsc.CLIPSError, match=message):
        env.load_state(path)
    assert printed(capsys, env) == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: b"", "STATE1.*not written by `save_state`"),
        (lambda content: content[: len(content) // 2], "STATE1.*cut short"),
        (lambda content: content[:-5], "STATE1.*checksum"),
        (lambda content: content.replace(b"rice", b"mice"), "STATE1.*checksum"),
        (lambda content: content.replace(b"state 1", b"state 2"), "STATE2.*newer clipsc"),
        (lambda content: seal([]), "STATE1"),
    ],
)
def test_a_damaged_file_is_refused(bystander, path, capsys, damage, message):
    refused(capsys, bystander, path, damage(VERSION_1.read_bytes()), message)


@pytest.mark.parametrize("table", ["items", "joins", "memories", "matches", "entries", "random"])
def test_a_missing_row_is_noticed_in_spite_of_a_good_checksum(bystander, path, capsys, table):
    document = json.loads(VERSION_1.read_bytes().splitlines()[1])
    for position in 0, -1:
        damaged = copy.deepcopy(document)
        del damaged[table][position]
        refused(capsys, bystander, path, seal(damaged), "STATE1.*do not fit")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("(undefrule MAIN::release)", "defrule `MAIN::release` is not defined here"),
        ('(build "(defrule MAIN::release =>)")', "defrule `MAIN::release` is different"),
        ('(build "(deffunction MAIN::f ())")', "has no deffunction `MAIN::f`"),
    ],
)
def test_a_file_of_another_program_is_refused(path, capsys, change, message):
    env = depot()
    env.reset()
    env.eval(change)
    refused(capsys, env, path, VERSION_1.read_bytes(), f"STATE3.*{message}")


def test_an_external_address_is_refused_and_the_old_file_stays(path):
    env = built()
    env.define_function(object, "thing")
    env.eval("(assert (holds (thing)))")
    path.write_text("old")
    with pytest.raises(clipsc.CLIPSError, match=r"STATE4.*fact f-1 holds an external address"):
        env.save_state(path)
    assert path.read_text() == "old"


@pytest.mark.parametrize("method", ["save_state", "load_state"])
def test_a_run_is_not_saved_or_replaced_from_inside(path, method):
    env = built()
    env.define_function(lambda: getattr(env, method)(path), "attempt")
    env.build("(defrule r => (attempt))")
    env.save_state(path)
    with pytest.raises(clipsc.CLIPSError, match="STATE5"):
        env.run(check=True)


@pytest.mark.parametrize("method", ["save_state", "load_state"])
def test_a_path_that_cannot_be_used(tmp_path, method):
    with pytest.raises(clipsc.CLIPSError, match="ARGACCES3"):
        getattr(built(), method)(tmp_path / "no" / "such")
