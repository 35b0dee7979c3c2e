"""The one way from the runtime to the compiler, which need not be installed."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from ..language.errors import ClipsError

_refusal: str | None = None
_compiler: ModuleType | None = None


def refuse_compiler(reason: str) -> None:
    """From now on, fail with this reason though a compiler may be installed."""
    global _refusal, _compiler
    _refusal, _compiler = reason, None


def compiler() -> ModuleType:
    """The package `clipsc.live`."""
    global _compiler
    if _compiler is not None:
        return _compiler
    needs = "compiling CLIPS text needs the clipsc package"
    if _refusal is not None:
        raise ClipsError("COMPILER1", f"{needs}, {_refusal}")
    try:
        _compiler = import_module("clipsc.live")
    except ImportError as error:
        raise ClipsError("COMPILER1", f"{needs}, which did not load: {error}") from error
    return _compiler
