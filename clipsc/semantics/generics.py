"""Checks generic functions and their methods."""

from __future__ import annotations

from ..syntax import nodes
from ..syntax.source import error
from .context import Context
from .definitions import Definition


def check_generic(context: Context, node: nodes.Defgeneric) -> Definition:
    raise error("UNSUPPORTED1", "this cannot be compiled yet", node.name.span)


def check_method(context: Context, node: nodes.Defmethod) -> Definition:
    raise error("UNSUPPORTED1", "this cannot be compiled yet", node.name.span)
