"""Checks definstances, and the forms that make and change instances."""

from __future__ import annotations

from ..syntax import nodes
from ..syntax.source import error
from .context import Context
from .definitions import Definition


def check_definstances(context: Context, node: nodes.Definstances) -> Definition:
    raise error("UNSUPPORTED1", "this cannot be compiled yet", node.name.span)
