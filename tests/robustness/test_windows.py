"""What differs on Windows, as far as it can be simulated."""

import concurrent.futures
import errno
import os
import subprocess
import sys

import pytest

from clipsc.caching.folder import cache_folder
from clipsc.cases import worker
from clipsc.cli import map_command
from clipsc_runtime.io.recording import Recording
from clipsc_runtime.io.streams import ends_output
from clipsc_runtime.stack.own_process import run_process


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")


def test_a_closed_pipe_ends_a_command_quietly(windows, capsys):
    def write():
        raise OSError(errno.EINVAL, "Invalid argument")

    assert run_process(write) == 141
    assert capsys.readouterr().err == ""
    assert not ends_output(OSError(errno.EINVAL, "Invalid argument", "what?.clp"))


def test_elsewhere_an_invalid_argument_is_no_closed_pipe(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    assert not ends_output(OSError(errno.EINVAL, "Invalid argument"))


def test_a_case_gives_the_shell_text_and_gets_the_exit_code(windows, monkeypatch):
    def run(command, **options):
        assert command == "echo é"
        return subprocess.CompletedProcess(command, 3, b"out\r\n")

    monkeypatch.setattr(subprocess, "run", run)
    console = Recording("case", "CASE1", "no input")
    assert worker._CaseHost(console).run("echo é") == 3
    assert console.printed == ["out\n"]


def test_map_asks_for_at_most_61_processes(monkeypatch):
    monkeypatch.setattr(
        concurrent.futures,
        "ProcessPoolExecutor",
        lambda count, **options: concurrent.futures.ThreadPoolExecutor(count),
    )
    for platform, wanted in [("linux", 100), ("win32", 61)]:
        monkeypatch.setattr(sys, "platform", platform)
        with map_command._processes(100) as pool:
            assert pool._max_workers == wanted


def test_there_is_no_cache_where_its_owner_cannot_be_told(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delattr(os, "geteuid")
    assert cache_folder() is None and not list(tmp_path.iterdir())
