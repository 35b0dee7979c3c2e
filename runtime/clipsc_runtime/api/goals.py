"""Goals."""

from __future__ import annotations

from .base import Base


class GoalsPart(Base):
    pass
