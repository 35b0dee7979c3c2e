"""Nodes that are in the network before their code exists.

A dormant node has its place, its memory and its sharing like any other. The first item or match
that reaches it wakes it: it asks for its code, and puts that wherever its stand-in was wired.
A stand-in that some caller still holds passes on to the real thing.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .alpha import AlphaNode, Receiver, with_room
from .joins import TEST, Node

if TYPE_CHECKING:
    from .linking import Join

Maker = Callable[[AlphaNode], Receiver]


def _stand_in(node: Node | AlphaNode, holder: object, part: str) -> Callable[..., Any]:
    def wake_and_pass_on(*arguments: Any) -> Any:
        if node.wake is not None:
            node.wake()
        return getattr(holder, part)(*arguments)

    return wake_and_pass_on


def dormant_join(declared: Callable[[], Join]) -> Callable[[Node], None]:
    """The `connect` of a join that is not a first one. `declared` gives the join with its code."""

    def connect(node: Node) -> None:
        def wake() -> None:
            join = declared()
            assert join.connect is not None
            node.declared, node.wake, node.check, node.conflict = join, None, None, None
            join.connect(node)
            if node.sees_instances:
                node.pass_over_queued()
            node.replace_left(node.left)
            if node.group is not None:
                node.group.replace_left(node.group.left)
            elif node.memory is not None:
                node.memory.refeed(node)

        node.wake = wake
        if node.kind == TEST:
            node.check = _stand_in(node, node, "check")
            return
        node.left = _stand_in(node, node, "left")
        if node.group is None:
            node.right = _stand_in(node, node, "right")
        else:
            node.group.left = _stand_in(node, node.group, "left")

    return connect


def dormant_step(maker: Callable[[], Maker], selects: bool, stores: bool) -> Maker:
    """The maker of an alpha test. The node is given at once what its children and joins need."""

    def make(node: AlphaNode) -> Receiver:
        def wake() -> None:
            make_test, node.wake = maker(), None
            depth = sum(step.test is not None for step in node.path())
            node.replace_test(with_room(make_test(node), depth))

        if selects:
            node.selector()
        elif stores:
            node.own_memory()
        node.wake = wake
        return _stand_in(node, node, "test")

    return make
