"""Why a rule does not fire, read from its network and told in the words of its source."""

from .verdict import why_not

__all__ = ["why_not"]
