"""Explanations."""

from __future__ import annotations

from .base import Base


class ExplanationsPart(Base):
    pass
