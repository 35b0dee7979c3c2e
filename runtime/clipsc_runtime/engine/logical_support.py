"""Truth maintenance: which partial matches give logical support to which facts."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from ..network.matches import Match

if TYPE_CHECKING:
    from ..network.joins import Node


def members(held: Any) -> Collection[Any]:
    """What an item's `support`, or a value of `dependents`, stands for, oldest first."""
    return held if type(held) is dict else () if held is None else (held,)


def _with(held: Any, member: Any) -> Any:
    if held is None or held is member:
        return member
    held = held if type(held) is dict else {held: None}
    held[member] = None
    return held


def _without(held: Any, member: Any) -> Any:
    if type(held) is not dict:
        return None
    del held[member]
    return held or None


class Support:
    """An item's `support` is its matches, and `dependents` has each match's items.

    Nearly always there is one, which stands for itself. Several are the keys of a dict.
    """

    __slots__ = ("_unsupported", "basis", "dependents")

    def __init__(self, unsettled: list[Any]) -> None:
        self.basis: Match | None = None  # of the rule that is firing
        self.dependents: dict[Match, Any] = {}
        self._unsupported = unsettled

    def supporting(
        self, terminal: Node, actions: Callable[[Match], object]
    ) -> Callable[[Match], object]:
        """A rule's actions, run so that what they assert depends on its logical conditions."""
        logical = terminal.logical

        def supported(match: Match) -> object:
            basis = match
            while basis.node is not logical:
                basis = basis.parent
            self.basis = basis
            try:
                return actions(match)
            finally:
                self.basis = None

        return actions if logical is None else supported

    def grant(self, item: Any, *, new: bool) -> bool:
        """Support an item that is being asserted. False if the basis is gone, so it must not be."""
        basis = self.basis
        if basis is None:
            self.release(item)
        elif new or item.support is not None:
            if basis.node is None:
                # CLIPS notices only the loss of the basis's last entry. After the loss of an
                # earlier one, or a `not` that closes, it asserts the item unconditionally.
                return basis.parent is not None
            self.tie(item, basis)
        return True

    def tie(self, item: Any, match: Match) -> None:
        item.support = _with(item.support, match)
        self.dependents[match] = _with(self.dependents.get(match), item)

    def release(self, item: Any) -> None:
        """Cut an item's ties: it is gone, or now stands unconditionally."""
        for match in members(item.support):
            self.dependents[match] = _without(self.dependents[match], item)
        item.support = None

    def withdraw(self, match: Match) -> None:
        """A match is dropped: queue the items that it alone supported."""
        held = self.dependents.pop(match, None)
        if held is None:
            return
        if type(held) is not dict and held.support is match and not match.node.removed:
            held.support = None
            self._unsupported.append(held)
            return
        for item in reversed(held) if type(held) is dict else (held,):
            if item.support is not match and (others := _without(item.support, match)):
                item.support = others
                continue
            item.support = None
            if not match.node.removed:  # What a rule supported outlives the rule.
                self._unsupported.append(item)
