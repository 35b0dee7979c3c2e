"""The examples of the Python guide, and the sample application, give what they say."""

import doctest
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_guide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("meta_path", "path_hooks"):  # the guide installs the import hook
        monkeypatch.setattr(sys, name, getattr(sys, name)[:])
    result = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False)
    assert (result.failed, result.attempted > 20) == (0, True)


def test_the_sample_application(tmp_path, python):
    shutil.copytree(ROOT / "samples" / "checkout", tmp_path / "checkout")
    ran = python(tmp_path / "checkout" / "app.py", "tea", "tea", "tea", "cake")
    assert (ran.stderr, ran.returncode) == ("", 0)
    assert [" ".join(line.split()) for line in ran.stdout.splitlines()] == [
        "3 x tea 7.50",
        "1 x cake 4.00",
        "half a cake free with tea -2.00",
        "three for two on tea -2.50",
        "total 7.00",
    ]
