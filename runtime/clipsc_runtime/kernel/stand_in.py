"""Stands for Cython's decorators where the kernel is not compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

_Thing = TypeVar("_Thing")
_Class = TypeVar("_Class", bound=type)


def _unchanged(thing: _Thing) -> _Thing:
    return thing


class cython:
    ccall = cfunc = final = inline = no_gc = staticmethod(_unchanged)

    @staticmethod
    def cclass(plain: _Class) -> _Class:
        """The class with a slot for each annotated attribute, and no others."""
        body = dict(vars(plain), __slots__=tuple(plain.__annotations__))
        for name in ("__dict__", "__weakref__"):
            body.pop(name, None)
        return type(plain)(plain.__name__, plain.__bases__, body)

    @staticmethod
    def freelist(size: int) -> Callable[[_Class], _Class]:
        return _unchanged

    @staticmethod
    def trashcan(on: bool) -> Callable[[_Class], _Class]:
        """Compiled, this frees a long chain of objects without a recursion."""
        return _unchanged
