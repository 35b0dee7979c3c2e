"""Named environments."""

import re

import pytest

import clipsc as package


def values(done):
    return [text.strip() for text in done.stdout.split("CLIPS> ")[1:] if text.strip()]


def test_each_environment_has_its_own_state(clipsc):
    commands = [
        "(assert (a) (b))", "(defenv x)", "(current-environment)", "(setenv x)", "(assert (c))",
        "(read)", "word", "(environments)", "(setenv default)", "(assert (c))", "(undefenv x)",
        "(environments)",
    ]  # fmt: skip
    done = clipsc("shell", stdin="\n".join(commands))
    assert done.stderr == ""
    assert values(done) == [
        "<Fact-2>", "default", "<Fact-1>", "word", "(default x)", "<Fact-3>", "(default)",
    ]  # fmt: skip


def test_mistakes_lose_nothing(clipsc, tmp_path):
    (tmp_path / "quiet").write_text("(setenv x)\n")
    commands = "(defenv x)\n(defenv x)\n(setenv y)\n(undefenv default)\n(batch* quiet)\n"
    done = clipsc("shell", stdin=commands + "(environments)\n(current-environment)\n")
    codes = re.findall(r"error\[(\w+)\]", done.stderr)
    assert codes == ["ENVIRON2", "PRNTUTIL1", "ENVIRON3", "ENVIRON1"]
    assert values(done)[-2:] == ["(default x)", "default"]


def test_a_batch_switches_and_all_files_are_closed_at_the_end(clipsc, tmp_path):
    text = '(open "out" f "w")\n(printout f kept)\n(defenv x)\n(setenv x)\n(current-environment)\n'
    (tmp_path / "commands").write_text(text)
    assert "(current-environment)\nx\n" in clipsc("shell", "-f", "commands", stdin="").stdout
    assert (tmp_path / "out").read_text() == "kept"


def test_outside_the_shell_there_are_none_and_the_names_yield():
    env = package.Environment()
    with pytest.raises(package.CLIPSError, match="only in the shell"):
        env.eval("(defenv x)")
    env.build("(deffunction setenv (?x) (+ ?x 1))")
    assert env.eval("(setenv 1)") == 2
