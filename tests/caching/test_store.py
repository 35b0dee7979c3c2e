"""The store gives back what was written or nothing, whatever happens to its files."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import clipsc
from clipsc.caching import store

pytestmark = pytest.mark.usefixtures("own_cache")
STORE = "from clipsc.caching import store\n"


def entries(folder):
    return sorted(folder.glob("store/*-*"))


def test_an_entry_is_found_by_its_kind_its_key_and_the_installation(monkeypatch):
    store.write("a", b"key", b"data")
    store.write("a", b"empty", b"")
    assert (store.read("a", b"key"), store.read("a", b"empty")) == (b"data", b"")
    assert store.read("b", b"key") is store.read("a", b"other") is None
    monkeypatch.setattr(store, "fingerprint", lambda: b"another release")
    assert store.read("a", b"key") is None


def test_a_damaged_entry_is_missing(own_cache):
    store.write("a", b"other", b"more")
    (other,) = entries(own_cache)
    store.write("a", b"key", b"data")
    (file,) = set(entries(own_cache)) - {other}
    whole = file.read_bytes()
    for damaged in (b"", whole[:-1], whole + b"\0", whole[:-1] + b"A", other.read_bytes()):
        file.write_bytes(damaged)
        assert store.read("a", b"key") is None
    file.unlink()
    file.mkdir()
    store.write("a", b"key", b"data")
    assert store.read("a", b"key") is None and len(entries(own_cache)) == 2


def test_the_variable_turns_off_all_that_is_on_disk(own_cache, python, monkeypatch):
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    ran = python("-c", "import clipsc; clipsc.Environment().build('(defrule r (a) =>)')")
    store.write("a", b"key", b"data")
    assert (ran.returncode, store.enabled(), own_cache.exists()) == (0, False, False)


def test_the_least_recently_used_go_first(own_cache, monkeypatch):
    monkeypatch.setattr(store, "LIMIT", 32 * 4096)
    for number in range(100):
        store.write("a", b"%d" % number, bytes(5000))
        for file in entries(own_cache):  # an hour passes
            os.utime(file, (0, file.stat().st_mtime - 3600))
        assert store.read("a", b"0") and len(entries(own_cache)) <= 16
    assert store.read("a", b"90") and store.read("a", b"1") is None


def test_a_full_disk_leaves_the_old_entry_and_no_draft(own_cache, python):
    store.write("a", b"key", b"old")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    ran = python("-c", STORE + full + "store.write('a', b'key', bytes(50000))")
    assert (ran.stderr, store.read("a", b"key"), len(entries(own_cache))) == ("", b"old", 1)


def test_a_read_only_disk_is_no_error(monkeypatch):
    def refuse(*_):
        raise OSError(30, "Read-only file system")

    store.write("a", b"key", b"old")
    monkeypatch.setattr(store, "_RECENT", -1)
    for name in ("open", "utime", "remove"):
        monkeypatch.setattr(os, name, refuse)
    store.write("a", b"key", b"new")
    found = store.read("a", b"key")
    monkeypatch.undo()
    assert found == b"old"


def test_processes_write_read_and_trim_at_once():
    code = """
store.LIMIT, hits = 64 * 4096, 0
for turn in range(400):
    key = bytes([turn % 20])
    store.write("a", key, key * (9000 + turn))
    found = store.read("a", key)
    assert found is None or (set(found) == set(key) and len(found) >= 9000)
    hits += found is not None
assert hits > 200
"""
    writers = [subprocess.Popen([sys.executable, "-c", STORE + code]) for _ in range(3)]
    assert [writer.wait(60) for writer in writers] == [0, 0, 0]


def test_an_edit_of_clipsc_is_another_installation(python, tmp_path):
    shutil.copytree(Path(clipsc.__file__).parent, tmp_path / "clipsc")
    grammar = tmp_path / "clipsc" / "syntax" / "clips.lark"
    use = "print(store.read('a', b'')); store.write('a', b'', b'1'); print(store.read('a', b''))"
    assert python("-c", STORE + use).stdout == "None\nb'1'\n"
    before = grammar.stat()
    grammar.write_bytes(grammar.read_bytes().swapcase())
    os.utime(grammar, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert python("-c", STORE + use).stdout == "None\nb'1'\n"
    while_running = f"import os, time; time.sleep(0.02); os.utime({str(grammar)!r})\n"
    assert python("-c", STORE + while_running + use).stdout == "None\nNone\n"
