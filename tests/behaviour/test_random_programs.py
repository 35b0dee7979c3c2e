"""Random whole programs run as in real CLIPS, however they are built, and across saved states."""

from generators import random_programs
from oracle.comparisons import require_seeds


def test_programs_run_as_in_clips(seeds, dialect):
    """One way of running has fewer than 100 commands, so the floor needs the others too."""
    require_seeds(random_programs, seeds[::5], dialect, each=120)
