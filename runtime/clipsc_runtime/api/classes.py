"""Classes."""

from __future__ import annotations

from .base import Base


class ClassesPart(Base):
    pass
