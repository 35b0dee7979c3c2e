"""Truth maintenance: which partial matches give logical support to which facts and instances."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .members import members, with_member, without_member
from .stand_in import cython

if TYPE_CHECKING:
    from .facts import Item
    from .matches import Match


@cython.final
@cython.cclass
class Support:
    """An item's `support` is its matches, and `dependents` has each match's items."""

    basis: Match | None  # of the rule that is firing
    dependents: dict[Match, Item | dict[Item, None] | None]
    unsupported: list[Item | None]  # where the items go that lose their last support

    def __init__(self, unsupported: list[Item | None]) -> None:
        self.basis, self.dependents, self.unsupported = None, {}, unsupported

    @cython.ccall
    def grant(self, item: Item, new: bool) -> bool:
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

    @cython.ccall
    def tie(self, item: Item, match: Match) -> None:
        item.support = match if item.support is None else with_member(item.support, match)
        held = self.dependents.setdefault(match, item)
        if held is not item:
            self.dependents[match] = item if held is None else with_member(held, item)

    @cython.ccall
    def release(self, item: Item) -> None:
        """Cut an item's ties: it is gone, or now stands unconditionally."""
        if item.support is not None:
            for match in members(item.support):
                self.dependents[match] = without_member(self.dependents[match], item)
            item.support = None

    @cython.cfunc
    def withdraw(self, match: Match) -> None:
        """A match is dropped: queue the items that it alone supported."""
        held = self.dependents.pop(match, None)
        if held is None:
            return
        if isinstance(held, dict):
            for item in reversed(held):
                self._untie(item, match)
        else:
            self._untie(held, match)

    @cython.cfunc
    def _untie(self, item: Item, match: Match) -> None:
        item.support = None if item.support is match else without_member(item.support, match)
        if item.support is None and not match.node.removed:  # What a rule supported outlives it.
            self.unsupported.append(item)
