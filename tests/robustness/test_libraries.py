"""A build outlives a changed black, a damaged cache, and other threads in Lark and Jinja."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import black
import pytest

from clipsc.building.program import compile_program
from clipsc.caching.folder import cache_folder
from clipsc.cli import main

SAMPLE = str(Path(__file__).parents[2] / "samples" / "family.clp")
pytestmark = pytest.mark.usefixtures("own_cache")
EVAL = "import clipsc; env = clipsc.Environment(); "


def built(folder, *options):
    assert main(["build", SAMPLE, "-o", str(folder / "family.py"), *options]) == 0
    return (folder / "family.py").read_text(encoding="utf-8")


def test_black_lays_the_module_out(tmp_path):
    assert built(tmp_path) != built(tmp_path, "--no-format")


@pytest.mark.parametrize(
    "format_str",
    [
        lambda text, *, renamed: text,
        lambda text, mode: None,
        lambda text, mode: text + "(",
        lambda text, mode: text.replace("values[0]", "values[1]"),
        lambda text, mode: text.replace(".clp:", ".clp: "),
    ],
    ids=["signature", "result", "syntax", "meaning", "comments"],
)
def test_a_black_that_goes_wrong_changes_nothing(format_str, tmp_path, monkeypatch):
    monkeypatch.setattr(black, "format_str", format_str)
    assert built(tmp_path) == built(tmp_path, "--no-format")


def test_a_build_does_without_black(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "black", None)
    assert built(tmp_path) == built(tmp_path, "--no-format")


def test_black_reads_no_pickle_from_its_cache(python, tmp_path, monkeypatch):
    """Most releases would, as they are imported. `make test-lowest` has one of those."""
    name = f"Grammar{'.'.join(map(str, sys.version_info))}.pickle"
    for folder in (tmp_path, tmp_path / black.__version__):
        folder.mkdir(exist_ok=True)
        (folder / name).write_bytes(b"cbuiltins\nprint\n(Vunpickled\ntR.")
    monkeypatch.setenv("BLACK_CACHE_DIR", str(tmp_path))
    code = "import os; from clipsc.codegen.formatting import _laid_out as laid_out; "
    ran = python("-c", code + "print(laid_out('x=1'), os.environ['BLACK_CACHE_DIR'])")
    assert ran.stdout == f"x = 1\n {tmp_path}\n"


def test_threads_compile_at_once():
    def parts(_):
        return compile_program([SAMPLE], "auto", None).module().text()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(parts, range(12))) == [parts(0)] * 12
    finally:
        sys.setswitchinterval(interval)


def test_a_cache_that_is_damaged_or_removed_is_no_error(python, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    first = "env.build('(deffacts d)'); print(env.eval('(+ 1 2)'))"
    assert python("-c", EVAL + first).stdout == "3\n"
    files = [path for path in (tmp_path / "cache" / "clipsc").rglob("*") if path.is_file()]
    assert {file.name.partition("-")[0] for file in files} >= {"grammar", "template"}
    for file in files:
        file.write_bytes(file.read_bytes()[:30])
    steps = "env.eval('(+ 1 2)'); import shutil; shutil.rmtree('cache'); "
    ran = python("-c", EVAL + steps + "env.build('(defrule r (a) =>)'); print('built')")
    assert (ran.stdout, ran.stderr) == ("built\n", "")


def test_only_a_cache_of_the_users_own_is_read(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    folder = Path(cache_folder())
    assert folder == tmp_path / ".cache" / "clipsc"
    folder.chmod(0o777)
    assert cache_folder() is None
    folder.chmod(0o700)
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert cache_folder() is None


def test_each_file_of_the_cache_is_private_and_checked(python, own_cache):
    code = EVAL + "env.build('(deftemplate t (slot s))'); print(env.eval('(+ 1 2)'))"
    assert python("-c", code).stdout == "3\n"
    changed = set()
    for file in filter(Path.is_file, own_cache.rglob("*")):
        assert file.stat().st_mode & 0o077 == 0
        whole = file.read_bytes()
        damaged = whole.replace(b"define_command", b"define_commanl").replace(b"OPEN", b"OPEM")
        if damaged != whole:
            file.write_bytes(damaged)
            changed.add(file.name.partition("-")[0])
    assert (changed, python("-c", code).stdout) == ({"grammar", "template"}, "3\n")
