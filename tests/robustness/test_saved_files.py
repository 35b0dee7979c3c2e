"""A save replaces only an ordinary, writable file. Any other stays what it was."""

import os
import stat
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import clipsc

SAVES = ["save", "bsave", "save-facts", "bsave-facts", "save-instances", "bsave-instances"]
NOBODY = 65534


@pytest.fixture
def env(monkeypatch):
    """In a folder that any user can reach, and with all that a save needs imported."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        monkeypatch.chdir(folder)
        env = clipsc.Environment()
        env.assert_string("(a 1)")
        for save in SAVES:
            env.call(save, os.devnull)
        Path("old").write_text("old, and longer than the new")
        yield env


@contextmanager
def unprivileged():
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("save", SAVES)
def test_a_read_only_file_is_refused(env, save, capsys):
    os.chmod("old", 0o444)
    with unprivileged():
        try:
            env.call(save, "old")
        except clipsc.CLIPSError as error:
            print(error, file=sys.stderr)
    assert "cannot write `old`: Permission denied" in capsys.readouterr().err
    assert Path("old").read_text().startswith("old")
    assert os.listdir() == ["old"]


@pytest.mark.parametrize("folder_mode", [0o555, 0o777], ids=["read-only folder", "another's file"])
def test_a_writable_file_that_cannot_be_replaced(env, folder_mode):
    os.chmod("old", 0o666)
    os.chmod(".", folder_mode)
    owner = os.stat("old").st_uid
    with unprivileged():
        assert env.call("save-facts", "old") == 1
    assert (Path("old").read_text(), os.stat("old").st_uid) == ("(a 1)\n", owner)
    assert os.listdir() == ["old"]


def test_owner_and_mode_stay(env):
    os.chown("old", os.geteuid() or NOBODY, -1)
    os.chmod("old", 0o640)
    before = os.stat("old")
    env.call("save-facts", "old")
    after = os.stat("old")
    assert (after.st_uid, after.st_mode) == (before.st_uid, before.st_mode)
    assert after.st_ino != before.st_ino


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("old", ["o", "o" * 99])
def test_a_link_stays_one(env, link, old):
    Path("old").write_text(old)
    link("old", "link")
    env.call("save-facts", "link")
    assert os.path.samefile("old", "link")
    assert Path("old").read_text() == "(a 1)\n"


def test_a_named_pipe_stays_one(env):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        env.call("save-facts", "pipe")
        assert reader.read() == "(a 1)\n"
    assert stat.S_ISFIFO(os.stat("pipe").st_mode)


def test_a_descriptor_is_written_where_it_stands(env):
    with open("old", "a") as log:
        env.call("save-facts", f"/dev/fd/{log.fileno()}")
        log.write("later")
    assert Path("old").read_text() == "old, and longer than the new(a 1)\nlater"


def test_the_name_of_a_missing_folder_makes_no_file(env):
    assert env.call("save-facts", "missing/") == -1
    assert os.listdir() == ["old"]


def test_standard_output_in_a_file_loses_nothing(env):
    saves = '(println 1) (save-facts "/dev/stdout") (println 2) (save-facts old) (println 3)'
    Path("p.clp").write_text(f"(assert (a)) {saves}")
    with open("old", "w") as output:
        subprocess.run([sys.executable, "-m", "clipsc", "run", "p.clp"], stdout=output, check=True)
    assert Path("old").read_text() == "1\n(a)\n2\n(a)\n3\n"
