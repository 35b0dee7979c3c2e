"""History."""

from __future__ import annotations

from .base import Base


class HistoryPart(Base):
    pass
