"""clipsc accepts the constructs that CLIPS accepts, and refuses the others under the same code."""

from generators.random_constraints import first_difference, history


def test_same_verdict_as_clips(seeds):
    for seed in seeds:
        assert first_difference(history(seed)) is None, f"seed {seed}"
