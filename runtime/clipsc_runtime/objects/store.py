"""The instances of an environment."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..engine import Engine


class Store:
    def __init__(self, env: Engine) -> None:
        self.env = env

    def count(self) -> int:
        return 0

    def delete_all(self) -> None:
        """The first half of a reset."""

    def make_initial(self) -> None:
        """The second half of a reset."""

    def clear(self) -> None:
        """Drop every instance, for a clear."""
