"""Random rule sets keep the same agenda and facts as in real CLIPS, after every step."""

from generators import random_rules
from oracle.comparisons import require_seeds


def test_agenda_is_as_in_clips(seeds):
    require_seeds(random_rules, seeds, each=32)
