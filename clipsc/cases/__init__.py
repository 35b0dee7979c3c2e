"""Runs one program on many independent cases, here or on the workers of an executor."""

from .mapping import map_cases
from .worker import CaseResult

__all__ = ["CaseResult", "map_cases"]
