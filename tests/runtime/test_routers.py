"""Custom routers, dribble files, and what becomes of open files."""

import io
import os
import subprocess
import sys

import pytest
from oracle.engines import Ours, Real

from clipsc_runtime.io.host import Host
from clipsc_runtime.io.routers import Router
from clipsc_runtime.language.errors import ClipsError


class Tape(Router):
    def __init__(self, priority, names, waiting=""):
        super().__init__("tape", priority)
        self.names, self.written, self.status = names, "", None
        self.waiting = list(reversed(waiting.encode()))

    def query(self, name):
        return name in self.names

    def write(self, name, text):
        self.written += text

    def read(self, name):
        return self.waiting.pop() if self.waiting else -1

    def unread(self, name, byte):
        self.waiting.append(byte)

    def exit(self, status):
        self.status = status


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_highest_active_router_takes_the_text():
    ours = Ours()
    tapes = low, older, newer = [Tape(level, ["stdout", "log"]) for level in (-1, 10, 10)]
    for tape in tapes:
        ours.engine.routers.add(tape)
    assert ours("(printout t a)").output == ""
    newer.active = False
    ours("(printout t b)")
    ours.engine.routers.remove(older)
    assert ours("(progn (printout t c) (printout log d))").output == "c"
    assert (newer.written, older.written, low.written) == ("a", "b", "d")


def test_a_router_supplies_input():
    ours = Ours()
    ours.engine.routers.add(Tape(10, ["tape"], "né(2 rest\n"))
    assert ours("(create$ (read tape) (read tape) (readline tape))").output == '(né ( "2 rest")\n'


def test_dribble_records_input_and_output_once(tmp_path):
    ours = Ours("é 1\n")
    ours("(dribble-on log)")
    ours.engine.routers.echo_input("(read)\n")
    assert ours("(read)").output == "é\n"
    ours("(dribble-off)")
    assert (tmp_path / "log").read_text(encoding="utf-8") == "TRUE\n(read)\né 1\né\n"


def test_exit_tells_routers_and_closes_files(tmp_path):
    ours, tape = Ours(), Tape(1, [])
    ours.engine.routers.add(tape)
    ours('(progn (open out f "w") (printout f kept))')
    ours.engine.routers.exit(3)
    assert (tape.status, (tmp_path / "out").read_text()) == (3, "kept")


def test_files_left_open_are_written_when_python_ends(tmp_path):
    program = """
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.library.files import open_file
env = Engine()
open_file(env, "out", "f", b"w")
env.routers.write("f", "kept")
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert (tmp_path / "out").read_text() == "kept"


def test_a_full_disk_is_an_error():
    class FullDisk(io.RawIOBase):
        def writable(self):
            return True

        def write(self, data):
            raise OSError(28, "No space left on device")

    ours = Ours()
    ours.engine.routers.host.open = lambda path, mode: io.BufferedWriter(FullDisk())
    assert ours('(with-open-file (out f "w") (printout f a))').error == "FILE1"
    assert not ours.engine.routers.files


@pytest.mark.parametrize(
    "command",
    [
        '(open a f "w")',
        "(dribble-on a)",
        "(fetch a)",
        "(remove a)",
        "(rename a b)",
        "(system true)",
    ],
)
def test_the_host_can_refuse(command):
    def refuse(*arguments):
        raise ClipsError("HOST1", "not allowed")

    ours = Ours()
    for name in vars(Host):
        if not name.startswith("_"):
            setattr(ours.engine.routers.host, name, refuse)
    assert ours(command).error == "HOST1"
    assert not os.listdir()


def test_function_restrictions_are_those_of_clips():
    real, engine = Real().env, Ours().engine
    ask = engine.builtins["get-function-restrictions"].function
    names = sorted(set(map(str, real.eval("(get-function-list)"))) & set(engine.builtins))
    names.remove("python-function")  # clipspy's, and no part of CLIPS
    names = [name for name in names if not name.startswith("(")]
    assert len(names) >= 400
    assert {name: ask(engine, name).decode() for name in names} == {
        name: real.eval(f'(get-function-restrictions (sym-cat "{name}"))') for name in names
    }
