"""Random object patterns keep the same agenda and instances as in real CLIPS, after every step."""

from generators import random_objects
from oracle.comparisons import require_seeds


def test_agenda_is_as_in_clips(seeds):
    require_seeds(random_objects, seeds, each=38)
