"""The syntax of `defgoal` and `undefgoal`, which take a pattern."""

from __future__ import annotations

from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.values import string

from ..syntax import nodes
from ..syntax.blanks import as_written
from ..syntax.source import syntax_error
from . import tree
from .expressions import Resolver, special_form


def one_line(text: str) -> str:
    """Source without its comments and its layout."""
    parts, end, last = [], 0, "("
    for token in scan(text):
        spaced = token.start > end and last != "(" and token.kind != ")"
        parts.append(" " * spaced + text[token.start : token.end])
        end, last = token.end, token.kind
    return "".join(parts)


@special_form("defgoal", "undefgoal")
def _goal(resolver: Resolver, node: nodes.Call) -> tree.Node:
    """The pattern is passed as text. Its variables are its own, wherever the call stands."""
    name = node.head or ""
    match node.arguments:
        case [nodes.Call(head=str()) as pattern]:
            text = tree.Constant(pattern.span, string(one_line(as_written(pattern))))
            return tree.BuiltinCall(node.span, resolver.context.builtins[name], (text,))
    raise syntax_error(f"`{name}` takes one pattern, as in `({name} (parent ?who ann))`", node.span)
