"""A run that an earlier release stopped goes on as in real CLIPS, and its records still read.

The last release of interface 3 built `yard_3.py` from `yard.clp`. That module wrote `yard-1.*` and
`crates-1.csv` after 16 firings, and `decision-1.pickle` for `RECORDS`. Never write them again.
"""

import pickle
import runpy
from pathlib import Path

import pytest
from oracle.engines import Real

import clipsc

FOLDER = Path(__file__).parent
STOP = 16
RECORDS = {"bay": [{"id": 20, "for": 3}]}


@pytest.fixture(scope="module")
def module():
    return runpy.run_path(str(FOLDER / "yard_3.py"))


@pytest.fixture
def real():
    clips = Real()
    clips.env.load(str(FOLDER / "yard.clp"))
    clips("(reset)")
    return clips


def loaded():
    env = clipsc.Environment()
    env.load(FOLDER / "yard.clp")
    return env


def test_the_module_runs_and_decides_as_real_clips(module, real, capsys):
    wanted = real("(run)").output
    assert (FOLDER / "yard.txt").read_text(encoding="utf-8") == wanted
    env = module["Environment"]()
    env.reset()
    assert env.run() == 45
    assert capsys.readouterr() == (wanted, "")
    assert module["decide"]({}).output == wanted


@pytest.mark.parametrize("way", ["state in the module", "state in the source", "pickle"])
def test_the_run_goes_on_as_in_real_clips(module, real, capsys, way):
    if way == "pickle":
        env = pickle.loads((FOLDER / "yard-1.pickle").read_bytes())
    else:
        env = module["Environment"]() if way.endswith("module") else loaded()
        env.load_state(FOLDER / "yard-1.state")
    real(f"(run {STOP})")
    watch = "(watch rules) (watch facts) (watch activations)"
    command = f"(progn (agenda) (facts) {watch} (run) (send [north] print) (println (random)))"
    env.eval(command)
    wanted = real(command).output
    assert wanted.count("FIRE") == 45 - STOP
    assert capsys.readouterr() == (wanted, "")


def test_a_pickled_decision_reads_as_a_new_one(module, real):
    stored = pickle.loads((FOLDER / "decision-1.pickle").read_bytes())
    assert type(stored) is clipsc.Decision
    assert stored == module["decide"](RECORDS)
    real("(assert (bay (id 20) (for 3)))")
    assert stored.output == real("(run)").output
    assert stored.records["bay"][0] == RECORDS["bay"][0]
    assert stored.firings[:2] == ["fill", "place"]


@pytest.mark.parametrize(("name", "file"), [("crate=", "crates-1.csv"), ("", "yard-1.json")])
def test_an_export_is_written_as_before_and_reads_back(python, tmp_path, name, file):
    stored = FOLDER / file
    for options in ["--limit", STOP], ["--limit", 0, "--facts", f"{name}{stored}"]:
        ran = python(FOLDER / "yard_3.py", *options, "--export", f"{name}{file}")
        assert ran.returncode == 0, ran.stderr
        assert (tmp_path / file).read_bytes() == stored.read_bytes()
