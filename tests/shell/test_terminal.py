"""The shell in a real pseudo-terminal."""

import os
import re
import select
import subprocess
import sys
import time

import pytest

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")

ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Screen:
    def __init__(self, folder, arguments):
        self.master, slave = os.openpty()
        settings = {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "CLIPSC_HISTORY": "history"}
        self.child = subprocess.Popen(
            [sys.executable, "-m", "clipsc", "shell", *arguments],
            cwd=folder,
            env=os.environ | settings,
            stdin=slave,
            stdout=slave,
            stderr=slave,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        self.unread = ""
        self.expect(r"Type \(help\).*CLIPS>")

    def expect(self, pattern):
        deadline = time.monotonic() + 30
        while not (found := re.search(pattern, ESCAPES.sub("", self.unread), re.DOTALL)):
            assert time.monotonic() < deadline, self.unread[-500:]
            if select.select([self.master], [], [], 0.1)[0]:
                self.unread += os.read(self.master, 65536).decode(errors="replace")
        self.unread = found.string[found.end() :]

    def type(self, keys, then=""):
        os.write(self.master, keys.encode())
        self.expect(then)

    def enter(self, keys, answer):
        self.type(keys + "\r", rf"\n{answer}\r\n.*CLIPS>")


@pytest.fixture
def start(tmp_path):
    screens = []

    def start(*arguments):
        screens.append(Screen(tmp_path, arguments))
        return screens[-1]

    yield start
    for screen in screens:
        screen.child.kill()
        screen.child.wait()
        os.close(screen.master)


def test_editing_completion_pasting_and_history(start):
    screen = start()
    screen.type("(str-len\t", "gth")
    screen.enter(' "abc")', "3")
    screen.enter("\x1b[200~(bind ?x (read))\n5\n(* ?x 5)\x1b[201~", "25")
    screen.type("(oops\x03", r"\n.*CLIPS>")
    screen.enter("(* 6\r7)", "42")
    screen.type("\x04")
    assert screen.child.wait(30) == 0
    screen = start()
    screen.type("\x1b[A", r"7\)")
    screen.enter("", "42")


@pytest.mark.parametrize(
    "endless",
    ["(while TRUE)", "(while TRUE (run))", '(while TRUE (eval "(while TRUE)"))', "(read)"],
)
def test_ctrl_c_halts_and_keeps_the_environment(start, endless):
    screen = start()
    screen.enter("(assert (a))", "<Fact-1>")
    screen.type(f"(progn (println (+ 100 23)) {endless})\r", "123")
    time.sleep(0.1)
    screen.type("\x03", "halted by Ctrl-C.*CLIPS>")
    screen.enter("(assert (b))", "<Fact-2>")


def test_ctrl_c_halts_a_run_between_firings(start):
    screen = start()
    rule = "(defrule r ?f <- (n ?n) => (retract ?f) (assert (n (+ ?n 1))))"
    screen.enter(f"{rule}\r(assert (n 0))", "<Fact-1>")
    for _ in range(3):
        screen.type("(progn (println (+ 100 23)) (run))\r", "123")
        time.sleep(0.1)
        screen.type("\x03", "halted by Ctrl-C.*CLIPS>")
        screen.enter("(length$ (get-fact-list))", "1")


def test_endless_matching_can_only_be_given_up(start):
    screen = start()
    rule = "(defrule r (n ?n&:(progn (println (+ ?n 23)) (while TRUE))) =>)"
    screen.type(f"{rule}\r(assert (n 100))\r", "123")
    screen.type("\x03")
    time.sleep(1.2)
    screen.type("\x03", "again")
    screen.type("\x03")
    assert screen.child.wait(30) == 130


def test_each_environment_has_undo_and_its_own_completions(start):
    screen = start()
    screen.enter("(progn (defenv x) (setenv x) 1)", "1")
    screen.enter("(assert (zebra-crossing))", "<Fact-1>")
    screen.type("(ppdeftemplate zebra-c\t", "rossing")
    screen.type("\x03", r"\n.*CLIPS>")
    screen.enter("(undo)", "TRUE")
    screen.enter("(length$ (get-fact-list))", "0")


def test_a_beginner_loads_asks_edits_and_reloads(start, tmp_path):
    program = """
    (deftemplate light (slot colour (allowed-values crimson emerald)))
    (deffacts lights (light (colour crimson)))
    (defrule stop (light (colour crimson)) => (println (+ 100 23)))
    """
    (tmp_path / "lights.clp").write_text(program)
    (tmp_path / "own-help.clp").write_text("(deffunction help () mine)")
    (tmp_path / "commands").write_text("quit\n")
    screen = start("lights.clp")
    screen.enter("quit", r"To leave, type \(exit\)[^\r]*")
    screen.enter("(batch commands)", "quit")
    screen.enter("(help)", r"\(exit\) +leave")
    screen.enter("(help abs)", r"\(abs number\) -> number")
    screen.enter("(run)", r"Type \(reset\), and then \(run\).")
    screen.enter("(progn (reset) (run))", "123")
    screen.enter("(why f-1)", r"f-1 [^\r]*lights[^\r]*")
    screen.type("(assert (light (colour em\t", "erald")
    screen.enter(")))", "<Fact-2>")
    (tmp_path / "lights.clp").write_text(program.replace("stop", "wait"))
    screen.enter("(reload)", "TRUE")
    screen.enter("(get-defrule-list)", r"\(wait\)")
    screen.type('(load "own\t', r"help\.clp")
    screen.enter('")', "TRUE")
    screen.enter("(help)", "mine")
