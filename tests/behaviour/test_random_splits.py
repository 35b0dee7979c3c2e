"""Patterns that search a multifield match as in real CLIPS, and in its order."""

from generators import random_splits
from oracle.comparisons import require_seeds


def test_searches_are_as_in_clips(seeds):
    require_seeds(random_splits, seeds, each=24)
