"""`import rules` for a rules.clp, and the cache of its build."""

import importlib
import os
import stat
import sys

import pytest

import clipsc
from clipsc import import_hook


@pytest.fixture
def folder(tmp_path, monkeypatch, own_cache):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.setattr(sys, "pycache_prefix", None)
    monkeypatch.syspath_prepend(tmp_path)
    clipsc.install_import_hook()
    (tmp_path / "rules.clp").write_text('(load "part.clp") (defrule r => (assert (n (n))))')
    (tmp_path / "part.clp").write_text("(deffunction n () 1)")
    return tmp_path


@pytest.fixture
def builds(monkeypatch):
    done, real = [], import_hook._compile
    monkeypatch.setattr(import_hook, "_compile", lambda *given: done.append(1) or real(*given))
    return done


def fresh(name="rules"):
    importlib.invalidate_caches()
    try:
        return importlib.import_module(name)
    finally:
        sys.modules.pop(name, None)
        sys.modules.pop(name.partition(".")[0], None)


def result(name="rules"):
    env = fresh(name).Environment()
    env.reset()
    env.run()
    return " ".join(map(str, env.facts()))


def test_a_build_is_kept_until_something_changes(folder, builds, monkeypatch):
    assert (result(), result(), len(builds)) == ("(n 1)", "(n 1)", 1)
    (folder / "part.clp").write_text("(deffunction n () 2)")
    assert (result(), len(builds)) == ("(n 2)", 2)
    (folder / "rules.clp").write_text("(defrule r => (assert (m)))")
    assert (result(), len(builds)) == ("(m)", 3)
    monkeypatch.setattr(import_hook, "fingerprint", lambda: b"another release")
    assert (result(), result(), len(builds)) == ("(m)", "(m)", 4)


def test_a_damaged_cache_is_replaced(folder, builds):
    result()
    (cache,) = (folder / "__pycache__").iterdir()
    cache.write_bytes(cache.read_bytes()[:-9])
    assert (result(), result(), len(builds)) == ("(n 1)", "(n 1)", 2)


def test_a_cache_that_cannot_be_written_gives_way_to_the_store(folder, builds):
    (folder / "__pycache__").write_text("not a folder")
    assert (result(), result(), len(builds)) == ("(n 1)", "(n 1)", 1)


def test_the_variable_turns_the_cache_off(folder, builds, monkeypatch):
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    assert (result(), result(), len(builds)) == ("(n 1)", "(n 1)", 2)
    assert not (folder / "__pycache__").exists()


def test_a_cached_build_gives_its_notes_again(folder, builds, capsys):
    (folder / "rules.clp").write_text("(defrule s (initial-fact) =>)")
    fresh()
    cold = capsys.readouterr().err
    fresh()
    assert (capsys.readouterr().err, "DIALECT1" in cold, len(builds)) == (cold, True, 1)


def test_a_cached_build_knows_its_lines(folder, capsys):
    (folder / "part.clp").write_text("(deffunction n ()\n  (div 1 0))")
    fresh()
    result()
    assert "part.clp:2:3: error[PRNTUTIL7]" in capsys.readouterr().err


def test_an_error_is_an_import_error(folder):
    (folder / "rules.clp").write_text("(defrule r => (nope))")
    with pytest.raises(ImportError, match=r"rules.clp:1:16: error\[EXPRNPSR3\]"):
        fresh()
    with pytest.raises(ModuleNotFoundError):
        fresh("no_such_rules")


def test_python_wins(folder):
    (folder / "rules.py").write_text("mine = True")
    assert fresh().mine


def test_in_a_package(folder):
    (folder / "shop").mkdir()
    (folder / "shop" / "till.clp").write_text("(deffacts d (open))")
    assert result("shop.till") == "(open)"


def test_installing_twice_adds_one_finder(folder):
    before = list(sys.meta_path)
    clipsc.install_import_hook()
    assert sys.meta_path == before


def test_a_followed_batch_file_is_part_of_the_build(folder, builds):
    (folder / "rules.clp").write_text("(batch* part.clp) (defrule r => (assert (n (n))))")
    assert (result(), result(), len(builds)) == ("(n 1)", "(n 1)", 1)
    (folder / "part.clp").write_text("(deffunction n () 2)")
    assert result() == "(n 2)"


def test_a_file_that_decides_the_dialect_is_part_of_the_build(folder):
    (folder / "rules.clp").write_text("(defrule r (never) => (load* late.clp))")
    assert result() == ""
    (folder / "late.clp").write_text("(defrule s (initial-fact) =>)")
    assert result() == "(initial-fact)"


def test_a_build_has_no_more_readers_than_any_of_its_sources(folder, request):
    def mode_after(name, mode):
        (folder / name).chmod(mode)
        assert result() == "(n 1)"
        (build,) = (folder / "__pycache__").iterdir()
        return stat.S_IMODE(build.stat().st_mode)

    request.addfinalizer(lambda umask=os.umask(0o022): os.umask(umask))  # noqa: B008
    (folder / "part.clp").chmod(0o644)
    modes = [mode_after("rules.clp", mode) for mode in (0o644, 0o640, 0o400, 0o755)]
    assert modes == [0o644, 0o640, 0o600, 0o644]
    assert mode_after("part.clp", 0o600) == 0o600
    (folder / "private").mkdir(0o700)
    (folder / "part.clp").rename(folder / "private" / "part.clp")
    (folder / "part.clp").symlink_to("private/part.clp")
    assert mode_after("part.clp", 0o644) == 0o600
