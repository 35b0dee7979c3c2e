"""Random whole programs run as in real CLIPS, however they are built, and across saved states."""

from generators.random_programs import first_difference, history


def test_programs_run_as_in_clips(seeds, dialect):
    for seed in seeds[::5]:
        assert first_difference(history(seed, dialect), dialect) is None, f"seed {seed}"
