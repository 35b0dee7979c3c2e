"""Agenda."""

from __future__ import annotations

from .base import Base


class AgendaPart(Base):
    pass
