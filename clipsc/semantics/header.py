"""What every definition has."""

from __future__ import annotations

from clipsc_runtime.constructs.catalog import Construct

from ..syntax.nodes import Call
from ..syntax.records import record
from ..syntax.source import Span


@record
class Header:
    """`text` is the pretty-printed form. `uses` is what the definition refers to, in order.

    `calls` are its calls of those built-ins that are given the engine, or reach outside it.
    """

    span: Span
    kind: str
    module: str
    name: str
    text: str | None
    uses: tuple[Construct, ...]
    calls: tuple[Call, ...] = ()
