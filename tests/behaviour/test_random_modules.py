"""Random programs that go back to earlier modules load and run as in real CLIPS."""

from generators import random_modules
from oracle.comparisons import require_seeds


def test_modules_behave_as_in_clips(seeds, dialect):
    require_seeds(random_modules, seeds[::10], dialect, each=30)
