"""Each case of `cases/` runs, command by command, on clipsc and on real CLIPS."""

from pathlib import Path

import pytest
from oracle.engines import Ours, Real, commands, read_cases

CASES = {
    f"{path.stem}/{name}": case
    for path in sorted(Path(__file__).with_name("cases").glob("*.cases"))
    for name, case in read_cases(path).items()
}


def transcript(engine_class, case, folder, monkeypatch):
    folder.mkdir()
    monkeypatch.chdir(folder)
    for part, content in case.items():
        if part.startswith("file "):
            (folder / part.removeprefix("file ")).write_text(content, encoding="utf-8")
    engine = engine_class(case.get("stdin", ""))
    return [(command, *engine(command)) for command in commands(case["text"])]


def test_the_cases_are_found():
    assert len(CASES) >= 340
    assert sum(len(commands(case["text"])) for case in CASES.values()) >= 3000


@pytest.mark.parametrize("name", CASES)
def test_same_as_clips(name, tmp_path, monkeypatch):
    real = transcript(Real, CASES[name], tmp_path / "real", monkeypatch)
    ours = transcript(Ours, CASES[name], tmp_path / "ours", monkeypatch)
    assert any(output or error for _, output, error in real), "CLIPS answered nothing"
    differences = [
        f"{want[0]}\n    CLIPS:  {want[1:]}\n    clipsc: {got[1:]}"
        for want, got in zip(real, ours, strict=True)
        if want != got
    ]
    assert not differences, "\n".join(differences)
