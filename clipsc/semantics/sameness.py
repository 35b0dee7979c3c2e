"""When CLIPS takes two expressions for the same: two cases of a `switch`, two methods' queries."""

from __future__ import annotations

from collections.abc import Sequence

from clipsc_runtime.language.values import Value, quote

from ..syntax import nodes


def exact_text(value: Value) -> str:
    """A constant as no other is written. CLIPS prints only 15 of a float's 17 digits."""
    return repr(+value).replace("inf", "1e999") if isinstance(value, float) else quote(value)


def expression_text(node: nodes.Expression, parameters: Sequence[str] = ()) -> str:
    """A text that depends neither on the layout nor on the names of the parameters."""
    match node:
        case nodes.Call():
            return f"({' '.join(expression_text(item, parameters) for item in node.items)})"
        case nodes.Constant():
            return exact_text(node.value)
        case nodes.Variable() if node.name in parameters:
            return f"?{parameters.index(node.name) + 1}"
    return node.span.text
