"""Functions give the same values and errors as in real CLIPS, for odd arguments too."""

from generators.random_calls import first_difference, history


def test_calls_are_as_in_clips(seeds, dialect):
    for seed in seeds[::4]:
        assert first_difference(history(seed, dialect), dialect) is None, f"seed {seed}"
