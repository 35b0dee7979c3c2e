"""Instances."""

from __future__ import annotations

from .base import Base


class InstancesPart(Base):
    pass
