"""Defines and removes classes in an environment."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..engine import Engine


class Schema:
    def __init__(self, env: Engine) -> None:
        self.env = env
