"""Sets up a copy of the runtime that lives inside a standalone module."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from .engine.compiler_hook import refuse_compiler


def detach(exports: Mapping[str, str]) -> ModuleType:
    """Cut the way to the compiler, and give what stands for the package `clipsc`.

    An installed compiler would make code for the installed runtime, and not for this one.
    `exports` has the module of each public name.
    """
    refuse_compiler("which a standalone module lacks; build the program without --standalone")

    def exported(name: str) -> Any:
        if name not in exports:
            raise AttributeError(f"the clipsc of a standalone module has no {name!r}")
        return getattr(import_module(f".{exports[name]}", __package__), name)

    names = ModuleType("clipsc")
    vars(names)["__getattr__"] = exported
    return names
