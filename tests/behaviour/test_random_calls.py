"""Functions give the same values and errors as in real CLIPS, for odd arguments too."""

from generators import random_arithmetic, random_calls
from oracle.comparisons import require_seeds


def test_calls_are_as_in_clips(seeds, dialect):
    """In 6.3 a case ends at its first error, which may be its second command."""
    require_seeds(random_calls, seeds[::4], dialect, each=45 if dialect == "6.4" else 4)


def test_inline_arithmetic_is_as_in_clips(seeds, dialect):
    require_seeds(random_arithmetic, seeds[::4], dialect, each=50)
