"""Generic functions and their methods. A program without them never imports this."""

from __future__ import annotations

from collections.abc import Callable

from .catalog import Construct, Module
from .values import Value


class Generic(Construct):
    """A defgeneric. Callers go through `call`."""

    kind = "defgeneric"
    call: Callable[..., Value]

    def __init__(self, module: Module, name: str) -> None:
        super().__init__(module, name)
        self.methods: list[Method] = []  # by precedence


class Method(Construct):
    """A defmethod. It is in its generic function's `methods`, and in no table of a module."""

    kind = "defmethod"

    def __init__(self, generic: Generic, index: int) -> None:
        super().__init__(generic.module, generic.name)
        self.generic = generic
        self.index = index
        self.system = False  # the built-in function that is overloaded
