"""Functions."""

from __future__ import annotations

from .base import Base


class FunctionsPart(Base):
    pass
