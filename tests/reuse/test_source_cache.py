"""What `load` has compiled is remembered, and is never used where it no longer holds."""

import pytest
from generators import random_reuse
from oracle.comparisons import require_seeds

import clipsc
from clipsc import live
from clipsc.live import defining
from clipsc.reuse import catalog_keys, source_cache
from clipsc.syntax.blanks import Blank
from clipsc_runtime.constructs.definitions import Rule

RULES = """\
(defclass A (is-a USER) (slot s (default 4)))
(defglobal ?*a* = 1 ?*b* = (+ ?*a* 1))
(defrule r (go ?n) => (assert (item (size ?n))) (println (send (make-instance of A) get-s) ?*b*))
"""


@pytest.fixture
def parsed(monkeypatch):
    forms, parse = [], defining.parse
    monkeypatch.setattr(
        defining, "parse", lambda raw, *rest: forms.append(raw) or parse(raw, *rest)
    )
    return forms


def outcome(path, template="(deftemplate item (slot size) (slot kind))", **options):
    env = clipsc.Environment(**options)
    env.build(template)
    env.load(path)
    env.assert_string("(go 3)")
    env.run()
    return str(list(env.facts())[-1])


def as_a_new_process():
    source_cache.save_all()
    live.forget()


@pytest.fixture
def path(tmp_path):
    (file := tmp_path / "rules.clp").write_text(RULES)
    return file


def test_a_later_process_neither_parses_nor_compiles(path, parsed, compiled, capsys):
    assert outcome(path) == "(item (size 3) (kind nil))"
    as_a_new_process()
    del parsed[:], compiled[:]
    assert outcome(path) == "(item (size 3) (kind nil))"
    assert ([raw.word(2) for raw in parsed], compiled) == (["item"], ["item"])
    assert capsys.readouterr().out == "42\n42\n"


def test_code_that_was_made_late_is_kept_too(tmp_path, compiled):
    (file := tmp_path / "late.clp").write_text("(defrule r (go ?n) => (assert (item (size ?n))))")
    outcome(file)
    as_a_new_process()
    outcome(file)
    assert compiled == ["item", "r", "item"]


def test_another_template_gives_other_code(path):
    outcome(path)
    as_a_new_process()
    other = "(deftemplate item (slot kind (default big)) (slot size))"
    assert outcome(path, other) == "(item (kind big) (size 3))"


def test_a_template_that_has_come_into_use_is_refused(tmp_path):
    (file := tmp_path / "t.clp").write_text("(deftemplate t (slot s))")
    for has_fact in (False, True):
        env = clipsc.Environment()
        env.load(file)
        if has_fact:
            env.assert_string("(t)")
            with pytest.raises(clipsc.CLIPSError, match="CSTRCPSR4"):
                env.load(file)
        else:
            env.load(file)


def test_a_warning_comes_each_time(tmp_path, capsys):
    (file := tmp_path / "big.clp").write_text("(defglobal ?*big* = 99999999999999999999)")
    for _ in range(2):
        clipsc.Environment().load(file)
        printed = capsys.readouterr()
        assert "SCANNER1" in printed.out + printed.err


def test_a_restricted_environment_leaves_the_disk_alone(path, own_cache):
    clipsc.Environment(restricted=True).build(RULES.splitlines()[0] + " " * 5000)
    as_a_new_process()
    assert not list(own_cache.glob("store/load-*"))
    outcome(path)
    assert len(list(own_cache.glob("store/load-*"))) == 1


def test_the_variable_turns_it_off(path, own_cache, compiled, monkeypatch):
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    outcome(path), outcome(path)
    assert compiled.count("r") == 2
    assert not own_cache.exists()


def test_reuse_changes_nothing_at_random(seeds):
    require_seeds(random_reuse, seeds[:4], each=30)


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (catalog_keys, "_description", lambda changed: changed.name),
        (Blank, "demand", lambda self, demand: demand.admits(self._sample)),
    ],
    ids=["stale", "unchecked"],
)
def test_the_random_comparison_notices_a_fault(monkeypatch, owner, name, fault):
    monkeypatch.setattr(owner, name, fault)
    assert any(random_reuse.compare(random_reuse.history(seed))[1] for seed in range(0, 40, 2))


@pytest.mark.parametrize(
    "attribute", ["(type FLOAT) (range {} 9.0)", "(allowed-floats {}) (type FLOAT)", "(default {})"]
)
def test_floats_that_print_alike_give_other_code(tmp_path, attribute):
    (file := tmp_path / "make.clp").write_text("(defrule make => (assert (gauge)))")
    for level in (3.14159265358979, 3.141592653589793):
        env = clipsc.Environment()
        env.build(f"(deftemplate gauge (slot level {attribute.format(level)}))")
        env.load(file)
        env.reset()
        env.run()
        assert env.records("gauge") == [{"level": level}]
        as_a_new_process()


def test_a_class_inherits_the_exact_range(tmp_path):
    (file := tmp_path / "b.clp").write_text("(defclass B (is-a A) (slot s (source composite)))")
    for low in (3.14159265358979, 3.141592653589793):
        env = clipsc.Environment()
        env.build(f"(defclass A (is-a USER) (slot s (type FLOAT) (range {low} 9.0)))")
        env.load(file)
        assert env.eval("(send (make-instance of B) get-s)") == low


def test_a_file_is_remembered_for_each_of_many_programs(path, parsed):
    templates = [f"(deftemplate item (slot size) (slot kind (default {n})))" for n in range(8)]
    for _ in range(2):
        del parsed[:]
        for number, template in enumerate(templates):
            assert outcome(path, template) == f"(item (size 3) (kind {number}))"
            as_a_new_process()
    assert {raw.word(2) for raw in parsed} == {"item"}


def test_environments_share_declarations_but_not_facts_or_globals(tmp_path):
    rules = [
        f"(defrule plain-{n} (a {n} ?x) (not (b {n} ?x)) => (assert (plain {n} ?x)))"
        f"(defrule coded-{n} (a {n} ?x&:(oddp (+ ?x ?*g*))) (b ? ~?x) => (assert (coded {n} ?x)))"
        for n in range(12)
    ]
    (file := tmp_path / "table.clp").write_text("\n".join(["(defglobal ?*g* = 0)", *rules]))
    first, second = clipsc.Environment(), clipsc.Environment()
    for env in (first, second):
        env.load(file)
    joins = [
        [
            env._engine.catalog.find(Rule, name).branches[0].parent.declared
            for env in (first, second)
        ]
        for name in ("plain-0", "plain-11", "coded-0", "coded-11")
    ]
    assert [one is other for one, other in joins] == [True, True, False, False]
    first.eval("(assert (a 0 1) (a 11 1) (b 11 1) (b 5 2))")
    second.eval("(progn (bind ?*g* 1) (assert (a 0 1) (a 11 2) (b 0 1)))")
    found = []
    for env in (first, second):
        env.run()
        found.append(sorted(str(one) for one in env.facts() if len(one.template.name) > 1))
    assert found == [
        ["(coded 0 1)", "(coded 11 1)", "(plain 0 1)"],
        ["(coded 11 2)", "(plain 11 2)"],
    ]


def test_a_cached_rule_that_fails_to_link_does_not_stop_the_load(tmp_path):
    rules = "(defrule bad (declare (salience ?*s*)) =>) (defrule good =>)"
    (file := tmp_path / "s.clp").write_text(rules)
    envs = [clipsc.Environment(), clipsc.Environment()]
    for env in envs:
        env.build("(defglobal ?*s* = 1)")
    envs[0].load(file)
    envs[1].eval("(bind ?*s* high)")
    with pytest.raises(clipsc.CLIPSError, match="PRNTUTIL10"):
        envs[1].load(file)
    assert [rule.name for rule in envs[1].rules()] == ["good"]
