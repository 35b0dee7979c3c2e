"""The parts of an environment's object system, as `env.objects` holds them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .messages import Messages
from .patterns import Patterns
from .schema import Schema
from .store import Store

if TYPE_CHECKING:
    from ..engine.engine import Engine


class ObjectSystem:
    """Made at the first use. A clear keeps it, so that compiled code may hold on to its parts."""

    def __init__(self, env: Engine) -> None:
        self.schema = Schema(env)
        self.patterns = Patterns(env)
        self.store = Store(env)
        self.messages = Messages(env, self.store)
        self.searches: list[None] = []  # one for each member of a query that is being gone through
