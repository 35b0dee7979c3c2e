"""Each sample prints its `.out` file: built and formatted, run directly, and in real CLIPS."""

from pathlib import Path

import pytest
from oracle.engines import Real

SAMPLES = sorted((Path(__file__).parents[2] / "samples").glob("*.clp"))
each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)


def companion(sample, suffix):
    path = sample.with_suffix(suffix)
    return path.read_text(encoding="utf-8") if path.exists() else ""


def options(sample):
    return ["--facts", sample.with_suffix(".fct")] if companion(sample, ".fct") else []


@each_sample
def test_as_a_built_script(sample, clipsc, python):
    assert clipsc("build", sample, "-o", "out.py").returncode == 0
    ran = python("out.py", *options(sample), stdin=companion(sample, ".in"))
    assert (ran.stdout, ran.stderr, ran.returncode) == (companion(sample, ".out"), "", 0)


@each_sample
def test_run_directly(sample, clipsc):
    ran = clipsc("run", sample, *options(sample), stdin=companion(sample, ".in"))
    assert (ran.stdout, ran.stderr, ran.returncode) == (companion(sample, ".out"), "", 0)


@each_sample
def test_expected_output_is_that_of_clips(sample):
    real = Real(companion(sample, ".in"))
    real.env.load(str(sample))
    real("(reset)")
    for facts in options(sample)[1:]:
        real.env.load_facts(str(facts))
    assert real("(run)") == (companion(sample, ".out"), None)
