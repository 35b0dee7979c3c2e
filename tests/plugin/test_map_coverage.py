"""`clipsc map --coverage`."""

from contextlib import ExitStack
from pathlib import Path

import pytest

from clipsc.cli import main

RULES = """(defrule one (n 1) =>)
(defrule two (n 2) => (div 1 0))
(defrule three (n 3) =>)
"""


@pytest.mark.parametrize("where", ["here", "processes", "dask"])
def test_the_rules_that_no_case_fired(where, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"r.clp": RULES, "1.fct": "(n 1)", "2.fct": "(n 2)"}.items():
        Path(name).write_text(text)
    command = ["map", "r.clp", "1.fct", "2.fct", "missing.fct"]
    assert main(command) == 1
    plain = capsys.readouterr().out
    with ExitStack() as stack:
        options = ["-j2"] if where == "processes" else []
        if where == "dask":
            cluster = pytest.importorskip("distributed").LocalCluster(
                n_workers=1,
                processes=False,
                protocol="tcp",
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            )
            options = ["--scheduler", stack.enter_context(cluster).scheduler_address]
        assert main([*command, "--coverage", *options]) == 1
    out, err = capsys.readouterr()
    assert out == plain
    assert "r.clp:3: rule three never fired\n2 of 3 rules fired (66.6%)\n" in err
