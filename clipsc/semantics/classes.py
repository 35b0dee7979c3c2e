"""Checks a defclass."""

from __future__ import annotations

from ..syntax import nodes
from ..syntax.source import error
from .context import Context
from .definitions import Definition


def check_class(context: Context, node: nodes.Defclass) -> Definition:
    raise error("UNSUPPORTED1", "this cannot be compiled yet", node.name.span)
