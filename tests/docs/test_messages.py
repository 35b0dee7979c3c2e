"""docs/messages.md has each code of the compiler, and its examples give those codes."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from clipsc.cli import main

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "messages.md").read_text(encoding="utf-8")
CODE = r"[A-Z]{3,}\d+"


def sections():
    """The codes and examples of each section, under the way in which they are run."""
    found = {"check": [], "sh": [], "shell": []}
    for section in PAGE.split("\n## "):
        way = "sh" if "POSIX" in section else "shell" if "`clipsc shell`" in section else "check"
        rows = re.findall(rf"^\| ({CODE}) \| .* \| `(.*)` \|$", section, re.MULTILINE)
        found[way] += [pytest.param(code, example, id=code) for code, example in rows]
    return found


EXAMPLES = sections()


def codes(output):
    return re.findall(rf"(?:error|warning|note)\[({CODE})\]", output)


def codes_in(folder):
    texts = (path.read_text(encoding="utf-8") for path in (ROOT / folder).rglob("*.py"))
    return {code for text in texts for code in re.findall(rf'"({CODE})"', text)}


def test_the_page_has_every_code_of_the_compiler_and_no_other():
    listed = set(re.findall(rf"^\| ({CODE}) \|", PAGE, re.MULTILINE))
    assert codes_in("clipsc") - listed == set()
    assert listed - codes_in("clipsc") - codes_in("runtime") == set()
    assert all(EXAMPLES.values())


@pytest.mark.parametrize(("code", "example"), EXAMPLES["check"])
def test_a_program_gives_its_code(code, example, tmp_path, capsys):
    (tmp_path / "p.clp").write_text(example, encoding="utf-8")
    main(["check", str(tmp_path / "p.clp")])
    assert set(codes(capsys.readouterr().err)) == {code}


@pytest.mark.skipif(sys.platform == "win32", reason="the examples need a POSIX shell")
@pytest.mark.parametrize(("code", "example"), EXAMPLES["sh"])
def test_a_command_line_gives_its_code(code, example, tmp_path):
    script = f'clipsc() {{ {shlex.quote(sys.executable)} -m clipsc "$@"; }}; {example}'
    ran = subprocess.run(
        ["sh", "-c", script], cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120
    )
    assert codes(ran.stderr) == [code]


@pytest.mark.parametrize(("code", "example"), EXAMPLES["shell"])
def test_input_of_the_shell_gives_its_code(code, example, clipsc):
    ran = clipsc("shell", stdin=example + "\n")
    assert code in codes(ran.stdout + ran.stderr)
