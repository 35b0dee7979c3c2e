import re
from pathlib import Path

import pytest

from clipsc.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Writes p.clp and other files, and gives the output, the codes and the messages."""
    monkeypatch.chdir(tmp_path)

    def command(text, files=(), arguments=("run", "p.clp")):
        for name, content in {"p.clp": text, **dict(files)}.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(content, encoding="utf-8")
        main(arguments)
        out, err = capfd.readouterr()
        return out, re.findall(r"(?:error|warning|note)\[(\w+)\]", err), err

    return command
