"""The text kept for each construct of the samples is CLIPS's own."""

from pathlib import Path

import pytest
from oracle.engines import Real

from clipsc.building.compilation import Compilation
from clipsc_runtime.language.dialects import MODERN

SAMPLES = sorted((Path(__file__).parents[2] / "samples").glob("*.clp"))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_constructs_print_as_in_clips(sample):
    real = Real()
    real.env.load(str(sample))
    headers = [definition.header for definition in Compilation([str(sample)], MODERN).definitions]
    assert headers
    for header in headers:
        name = header.name if header.kind == "defmodule" else f"{header.module}::{header.name}"
        indices = [f" {index}" for index in range(1, 10)] if header.kind == "defmethod" else [""]
        assert header.text in [real(f"(pp{header.kind} {name}{one})").output for one in indices]
