"""Decides when a part of a template's network is busy enough to be fused, and undoes that."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Final

from ..language.state import not_state

if TYPE_CHECKING:
    from .alpha import AlphaNode, Receiver

_FIRINGS: Final = 200  # before any fact is counted, so that a short run pays nothing
_FACTS: Final = 200  # through one node, before it is fused


@not_state
class Fusion:
    """Fused code makes the same entries and matches as the rest, so it may come and go."""

    def __init__(self) -> None:
        self.patience: int | None = _FIRINGS  # firings until facts are counted; None once they are
        self._replaced: dict[AlphaNode, Receiver] = {}
        self._serials: Iterator[int] = iter(())
        self._facts = _FACTS

    def begin(
        self, roots: Iterable[AlphaNode], serials: Iterator[int], facts: int = _FACTS
    ) -> None:
        """Count the facts of each template. `serials` is the agenda's."""
        self.patience, self._serials, self._facts = None, serials, facts
        for root in roots:
            self.count_at(root)

    def count_at(self, node: AlphaNode) -> None:
        """Put a counter in place of a node's `out`, which in time makes way for fused code."""
        if node not in self._replaced and (node.children or node.memory):
            self._replaced[node] = node.out
            node.out = self.counter(node.out, node, True, lambda made: setattr(node, "out", made))

    def counter(
        self, receive: Receiver, node: AlphaNode, passed: bool, replace: Callable[[Receiver], None]
    ) -> Receiver:
        """Stands for what a node does with a fact: from its test on, or once it has `passed`."""
        left, replaced = self._facts, self._replaced

        def count(item: Any, values: Any) -> None:
            nonlocal left
            left -= 1
            if left < 0 and replaced is self._replaced:
                from .fusing import fuse

                replace(fused := fuse(node, passed, self, self._serials))
                fused(item, values)
            else:
                receive(item, values)

        return count

    def undo(self) -> None:
        """Go back to the general code. This must come before any change to the network's wiring."""
        for node, out in self._replaced.items():
            node.out = out
        self._replaced, self.patience = {}, _FIRINGS
