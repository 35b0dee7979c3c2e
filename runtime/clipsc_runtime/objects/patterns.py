"""Feeds changes to instances into the rules' network."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..engine import Engine


class Patterns:
    def __init__(self, env: Engine) -> None:
        self.env = env
