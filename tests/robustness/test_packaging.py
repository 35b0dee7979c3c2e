"""clipsc works from a zip archive, and in a program that PyInstaller has frozen."""

import ast
import os
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from clipsc.cli import main

USE = """
import clipsc
env = clipsc.Environment()
env.build("(defrule r (a ?x) => (println ?x))")
env.assert_string("(a 1)")
env.run()
"""
RULES = '(defrule r => (println (format nil "%d" (eval "(+ 1 1)"))))'


def test_a_zip_archive(python, tmp_path, own_cache):
    code = f"{USE}from clipsc.cli import main; main(['build', 'p.clp', '--standalone'])"
    (tmp_path / "p.clp").write_text("(defrule r => (println 2))")
    with zipfile.ZipFile(tmp_path / "app.pyz", "w") as archive:
        archive.writestr("__main__.py", code)
        for name in (
            "clipsc",
            "clipsc_runtime",
            "clipsc_templates",
            "lark",
            "jinja2",
            "markupsafe",
        ):
            home = Path(find_spec(name).origin).parent
            for file in home.rglob("*.*"):
                if file.suffix not in (".pyc", ".so"):
                    archive.write(file, name / file.relative_to(home))
    ran = python("-I", "-S", "app.pyz")
    assert (ran.stdout, ran.stderr) == ("1\n", "")
    assert python("-I", "-S", "p.py").stdout == "2\n"
    assert list(own_cache.glob("store/grammar-*"))


def test_a_standalone_module_shows_what_it_imports(tmp_path):
    (tmp_path / "p.clp").write_text("(defrule r =>)")
    assert main(["build", str(tmp_path / "p.clp"), "--standalone", "--no-format"]) == 0
    nodes = ast.walk(ast.parse((tmp_path / "p.py").read_text(encoding="utf-8")))
    imported = {one.name for node in nodes if isinstance(node, ast.Import) for one in node.names}
    assert imported >= {"json", "csv", "dataclasses", "collections.abc"}


@pytest.mark.skipif(not os.environ.get("CLIPSC_TEST_FREEZING"), reason="takes a minute")
def test_a_frozen_program(clipsc, tmp_path):
    (tmp_path / "rules.clp").write_text(RULES)
    (tmp_path / "main.py").write_text(f"import rules\nprint(rules.decide({{}}).output){USE}")
    assert clipsc("build", "rules.clp").returncode == 0
    command = sys.executable, "-m", "PyInstaller", "main.py"
    frozen = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert frozen.returncode == 0, frozen.stderr
    ran = subprocess.run(tmp_path / "dist/main/main", capture_output=True, text=True, timeout=60)
    assert (ran.stdout, ran.stderr) == ("2\n\n1\n", "")
