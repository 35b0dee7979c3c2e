"""Class hierarchies have the precedence lists, slots and facets that CLIPS gives them."""

from generators import random_classes
from oracle.comparisons import require_seeds


def test_same_classes_as_clips(seeds):
    require_seeds(random_classes, seeds[::3], each=100)
