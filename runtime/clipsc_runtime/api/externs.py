"""Externs."""

from __future__ import annotations

from .base import Base


class ExternsPart(Base):
    pass
