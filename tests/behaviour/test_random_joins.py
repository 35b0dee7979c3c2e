"""Joins that the kernel carries out or indexes match as in real CLIPS, errors included."""

from generators import random_joins
from oracle.comparisons import require_seeds


def test_comparisons_are_as_in_clips(seeds):
    require_seeds(random_joins, seeds[::2], each=60)
