"""Modules."""

from __future__ import annotations

from .base import Base


class ModulesPart(Base):
    pass
