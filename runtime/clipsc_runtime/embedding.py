"""Sets up a copy of the runtime that lives inside a standalone module."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from .engine import engine
from .language.errors import ClipsError


def _no_compiler() -> ModuleType:
    message = "compiling CLIPS text needs the clipsc package, which a standalone module lacks"
    raise ClipsError("COMPILER1", f"{message}; build the program without --standalone")


def detach(exports: Mapping[str, str]) -> ModuleType:
    """Cut the way to the compiler, and give what stands for the package `clipsc`.

    An installed compiler would make code for the installed runtime, and not for this one. Call this
    before any other import. `exports` has the module of each public name.
    """
    engine.compiler = _no_compiler

    def exported(name: str) -> Any:
        if name not in exports:
            raise AttributeError(f"the clipsc of a standalone module has no {name!r}")
        return getattr(import_module(f".{exports[name]}", __package__), name)

    names = ModuleType("clipsc")
    vars(names)["__getattr__"] = exported
    return names
