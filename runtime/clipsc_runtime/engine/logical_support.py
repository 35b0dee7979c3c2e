"""Truth maintenance: which partial matches give logical support to which facts."""

from __future__ import annotations

from typing import Any

from ..network.matches import Match


class Support:
    """Each item's `support` is an ordered set of matches, or None if it needs none."""

    def __init__(self, unsettled: list[Any]) -> None:
        self.basis: Match | None = None  # of the rule that is firing
        self.dependents: dict[Match, dict[Any, None]] = {}
        self._unsupported = unsettled

    def grant(self, item: Any, *, new: bool) -> bool:
        """Support an item that is being asserted. False if the basis is gone, so it must not be."""
        basis = self.basis
        if basis is None:
            self.release(item)
        elif new or item.support:
            if basis.node is None:
                # CLIPS notices only the loss of the basis's last entry. After the loss of an
                # earlier one, or a `not` that closes, it asserts the item unconditionally.
                return basis.parent is not None
            if item.support is None:
                item.support = {}
            item.support[basis] = None
            self.dependents.setdefault(basis, {})[item] = None
        return True

    def release(self, item: Any) -> None:
        """Cut an item's ties: it is gone, or now stands unconditionally."""
        for match in item.support or ():
            del self.dependents[match][item]
        item.support = None

    def withdraw(self, match: Match) -> None:
        """A match is dropped: queue the items that it alone supported."""
        for item in reversed(self.dependents.pop(match, {})):
            del item.support[match]
            if not item.support:
                item.support = None
                if not match.node.removed:  # What a rule supported outlives the rule.
                    self._unsupported.append(item)
