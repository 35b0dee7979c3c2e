"""Refuses an awaitable from a Python function, where no host code is left that could await it."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from types import CoroutineType


class AwaitableResult(Exception):
    """A Python function returned an awaitable. The argument is the name of its type."""


def refusing_awaitables(function: Callable[..., object]) -> Callable[..., object]:
    """The function, as `decide` or a case may call it."""

    def call(*arguments: object) -> object:
        result = function(*arguments)
        if found := _awaitables(result):
            for one in found:
                if isinstance(one, CoroutineType):
                    one.close()  # or Python would also warn that it was never awaited
            raise AwaitableResult(type(found[0]).__name__)
        return result

    return call


def _awaitables(result: object) -> list[object]:
    if isinstance(result, list | tuple):
        return [item for item in result if isinstance(item, Awaitable)]
    return [result] if isinstance(result, Awaitable) else []
