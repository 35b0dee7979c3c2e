"""State."""

from __future__ import annotations

from .base import Base


class StatePart(Base):
    pass
