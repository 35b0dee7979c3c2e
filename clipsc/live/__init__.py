"""Compiles CLIPS text into a running environment: all that the runtime asks of the compiler."""

from importlib import import_module
from types import ModuleType

from .rehearsal import loads
from .stored import excerpts, recompile, restore, write_constructs
from .texts import assert_text, build, check_syntax, evaluate, execute, forget, load

__all__ = [
    "assert_text", "build", "check_syntax", "evaluate", "excerpts", "execute", "forget", "load",
    "loads", "part", "recompile", "restore", "write_constructs",
]  # fmt: skip


def part(name: str) -> ModuleType:
    """A tool that the runtime offers, and that needs the compiler."""
    return import_module(f"clipsc.{name}")
