"""How a module declares the requests that it answers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple


class Feature(NamedTuple):
    """`answer` is given the `Workspace`, the `Document` and the request's parameters.

    A request about a document that is not open has None for an answer. One that is not
    `of_document` is given no `Document`. `options` go into the server's capabilities.
    """

    method: str
    answer: Callable[..., Any]
    options: object = None
    of_document: bool = True


class Refusal(Exception):
    """A request cannot be met, for a reason that the editor is to show."""
