"""Compiles CLIPS text into a running environment, when the runtime asks for that."""

from .rehearsal import loads
from .stored import excerpts, recompile, restore, write_constructs
from .texts import assert_text, build, check_syntax, evaluate, execute, forget, load

__all__ = [
    "assert_text", "build", "check_syntax", "evaluate", "excerpts", "execute", "forget", "load",
    "loads", "recompile", "restore", "write_constructs",
]  # fmt: skip
