"""The one way from the runtime to the compiler, which need not be installed."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from types import ModuleType

from ..language.errors import ClipsError

_refusal: str | None = None


def refuse_compiler(reason: str) -> None:
    """From now on, fail with this reason though a compiler may be installed."""
    global _refusal
    _refusal = reason
    compiler.cache_clear()


@cache  # since each `eval` asks
def compiler(part: str = "live") -> ModuleType:
    """A module of the package `clipsc`."""
    needs = "compiling CLIPS text needs the clipsc package"
    if _refusal is not None:
        raise ClipsError("COMPILER1", f"{needs}, {_refusal}")
    try:
        return import_module(f"clipsc.{part}")
    except ImportError as error:
        raise ClipsError("COMPILER1", f"{needs}, which did not load: {error}") from error
