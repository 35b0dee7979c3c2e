"""clipsc accepts the constructs that CLIPS accepts, and refuses the others under the same code."""

from generators import random_constraints
from oracle.comparisons import require_seeds


def test_same_verdict_as_clips(seeds):
    require_seeds(random_constraints, seeds, each=15)
