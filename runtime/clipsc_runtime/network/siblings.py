"""The list of a node's children, in alpha trees and among joins alike."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeVar

from ..kernel import AlphaNode, Node

_Node = TypeVar("_Node", AlphaNode, Node)


def children(parent: _Node) -> Iterator[_Node]:
    """In the order in which they hear of what the parent passes on."""
    node = parent.child
    while node is not None:
        yield node
        node = node.sibling


def attach(parent: _Node, node: _Node, after: _Node | None = None) -> None:
    """Make a node the first child, or the next after another."""
    node.before = after
    if after is None:
        node.sibling, parent.child = parent.child, node
    else:
        node.sibling, after.sibling = after.sibling, node
    if node.sibling is not None:
        node.sibling.before = node


def detach(parent: _Node, node: _Node) -> None:
    if node.before is None:
        parent.child = node.sibling
    else:
        node.before.sibling = node.sibling
    if node.sibling is not None:
        node.sibling.before = node.before


def reorder(parent: _Node, nodes: list[_Node]) -> None:
    """Give a node these children, in this order."""
    parent.child = None
    for node in reversed(nodes):
        attach(parent, node)
