"""Random object patterns keep the same agenda and instances as in real CLIPS, after every step."""

from generators.random_objects import first_difference, history


def test_agenda_is_as_in_clips(seeds):
    for seed in seeds:
        assert first_difference(history(seed)) is None, f"seed {seed}"
