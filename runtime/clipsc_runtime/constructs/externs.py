"""The deffunctions through which CLIPS code calls the host's Python functions, as in clipspy."""

from __future__ import annotations

from ..language.scanner import CONSTANT, scan
from .catalog import Module
from .definitions import Function


def is_function_name(name: str) -> bool:
    """Whether the text is one symbol, with no module in it."""
    tokens = [(token.kind, type(token.value), token.value) for token in scan(name)]
    return "::" not in name and tokens == [(CONSTANT, str, name)]


def extern_source(name: str) -> str:
    return f"(deffunction {name} ($?args) (python-function {name} (expand$ ?args)))\n"


def find_extern(module: Module, name: str) -> Function | None:
    """The module's deffunction of this name, if it only hands its arguments to the host."""
    function: Function | None = module.tables[Function.kind].get(name)
    return function if function is not None and function.extern else None
