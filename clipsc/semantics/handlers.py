"""Checks a defmessage-handler."""

from __future__ import annotations

from ..syntax import nodes
from ..syntax.source import error
from .context import Context
from .definitions import Definition


def check_handler(context: Context, node: nodes.DefmessageHandler) -> Definition:
    raise error("UNSUPPORTED1", "this cannot be compiled yet", node.name.span)
