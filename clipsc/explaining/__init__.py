"""Why a rule does not fire, read from its network and told in the words of its source."""

from .verdict import why_not
from .written import notes_of

__all__ = ["notes_of", "why_not"]
