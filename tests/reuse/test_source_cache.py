"""What `load` has compiled is remembered, and is never used where it no longer holds."""

import pytest
from generators import random_reuse
from oracle.comparisons import require_seeds

import clipsc
from clipsc import live
from clipsc.live import defining
from clipsc.reuse import catalog_keys, source_cache
from clipsc.syntax.blanks import Blank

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
