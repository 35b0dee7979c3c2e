"""Decides what a message may say of the arguments of a call, and which it may read again."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Final

from clipsc_runtime.language.values import NUMBER
from clipsc_runtime.stack.code_maps import Operand

from ..network.plan import Read
from ..semantics import tree
from ..semantics.purity import Effect, only_computes
from .operations import unmarked

_VARIABLE: Final = re.compile(r"\$?\?[^\s()]+")
_FUNCTION: Final = re.compile(r"\(\s*([^\s();]*)\s*(\)?)")
_LOOKS_AT_FACTS: Final = ("fact-slot-value", "fact-relation")


def variable_name(node: tree.Node) -> str | None:
    """How a node is written, if it is a variable of any kind, such as `?self:age`."""
    if isinstance(node, Read):  # whose span is where it is bound
        return f"?{node.name}"
    if isinstance(node, tree.Constant):
        return None
    source, start, end = node.span
    found = _VARIABLE.fullmatch(source.text, start, end)
    return found[0] if found else None


def _call_name(node: tree.Node) -> str:
    found = _FUNCTION.match(node.span.source.text, node.span.start)
    return f"({found[1]}{found[2] or ' ...)'}" if found else ""


def _only_looks(node: tree.Node) -> bool:
    if isinstance(node, tree.BuiltinCall):
        builtin = node.builtin
        computes = only_computes(builtin) and not builtin.needs_engine
        return computes or builtin.name in _LOOKS_AT_FACTS
    return node.effect == Effect.NONE or isinstance(node, tree.If) or bool(variable_name(node))


def operands_of(
    call: tree.BuiltinCall, codes: Mapping[int, tuple[str, int, bool]], unchecked: bool
) -> Iterator[Operand]:
    """The arguments that are variables, and those which an `unchecked` operator may refuse.

    `codes` has the text and the types of each, and whether it is stable, by its node's `id`.
    """
    for position, node in enumerate(call.arguments, 1):
        if isinstance(node, tree.Expand):  # The positions are not known from here on.
            return
        if id(node) not in codes:
            continue
        text, types, stable = codes[id(node)]
        name = variable_name(node)
        if name is None and not (unchecked and types & ~NUMBER):
            continue
        # What is evaluated after it must not have changed it. Only a `bind` can change a local.
        rest = tree.walk(*call.arguments[position - 1 :])
        if text.isidentifier():
            readable = stable or not any(isinstance(part, tree.Bind) for part in rest)
        else:
            readable = stable or all(map(_only_looks, rest))
        yield Operand(position, name or _call_name(node), unmarked(text) if readable else None)
