"""The manual's walk-throughs, followed as a reader would, give what they say."""

import os
import re
import shlex
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
STEP = re.compile(
    r"Save (?:this|it) as `(?P<file>[^`]+)`:\n\n```\w+\n(?P<content>.*?)```"
    r"|Change `(?P<old>[^`]+)` to `(?P<new>[^`]+)` in `(?P<changed>[^`]+)`"
    r"|```(?P<language>\w+)\n(?P<block>.*?)```",
    re.DOTALL,
)


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def follow(text, folder, python, **options):
    """Takes a page's steps in the folder, and says how many outputs it compared."""
    compared = 0
    for step in STEP.finditer(text):
        if step["file"]:
            (folder / step["file"]).write_text(step["content"], encoding="utf-8")
        elif step["changed"]:
            path = folder / step["changed"]
            before = path.read_text(encoding="utf-8")
            assert before.count(step["old"]) == 1
            path.write_text(before.replace(step["old"], step["new"]), encoding="utf-8")
        elif step["language"] == "console":
            for exchange in re.split(r"(?m)^\$ ", step["block"])[1:]:
                command, _, expected = exchange.partition("\n")
                program, *arguments = shlex.split(command)
                start = {"clipsc": ["-m", "clipsc"], "python": []}[program]
                ran = python(*start, *arguments, **options)
                assert ran.stdout + ran.stderr == expected
                assert ran.returncode == ("error[" in expected)
                compared += 1
        elif step["block"].startswith("CLIPS> "):
            typed = re.findall(r"(?m)^CLIPS> (.*\n)", step["block"])
            (folder / "typed.bat").write_text("".join(typed), encoding="utf-8")
            ran = python("-m", "clipsc", "shell", "-f", "typed.bat", **options)
            _banner, _, transcript = ran.stdout.partition("\n")
            assert (transcript, ran.stderr) == (step["block"], "")
            compared += 1
        else:
            assert step["block"].startswith(">>> ")
            (folder / "typed.txt").write_text(step["block"], encoding="utf-8")
            ran = python("-m", "doctest", "typed.txt", **options)
            assert (ran.stdout, ran.stderr, ran.returncode) == ("", "", 0)
            compared += 1
    return compared


def test_the_readme(tmp_path, python):
    assert follow((ROOT / "README.md").read_text(encoding="utf-8"), tmp_path, python) == 5


def test_debugging(tmp_path, python):
    assert follow(page("debugging.md"), tmp_path, python) == 2


def test_the_tutorial(tmp_path, python):
    assert follow(page("tutorial.md"), tmp_path, python) == 8


def test_adding_a_function(tmp_path, python):
    shutil.copytree(ROOT / "runtime", tmp_path / "runtime")
    env = {**os.environ, "PYTHONPATH": str(tmp_path / "runtime")}
    assert follow(page("maintainers/adding-a-function.md"), tmp_path, python, env=env) == 1
    reference = python(ROOT / "tools" / "function_reference.py", env=env).stdout
    assert "| `clamp` | integer integer integer | integer | The integer from low" in reference


def test_the_architecture_quotes_generated_code(tmp_path, clipsc):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    assert clipsc("build", "samples/family.clp", "-o", "family.py").returncode == 0
    module = " ".join((tmp_path / "family.py").read_text(encoding="utf-8").split())
    quoted = re.findall(r"```\w+\n(.*?)```", page("maintainers/architecture.md"), re.DOTALL)
    assert quoted
    for excerpt in quoted:
        assert " ".join(excerpt.split()) in module
