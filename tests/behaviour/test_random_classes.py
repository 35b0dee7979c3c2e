"""Class hierarchies have the precedence lists, slots and facets that CLIPS gives them."""

from generators.random_classes import first_difference, history


def test_same_classes_as_clips(seeds):
    for seed in seeds[::3]:
        assert first_difference(history(seed)) is None, f"seed {seed}"
