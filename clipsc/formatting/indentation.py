"""Decides the column at which a line begins, from the lists that are open there."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from clipsc_runtime.language.scanner import CONSTANT, Token

from .names import BLOCKS

STEP: Final = 2
# Functions and declarations that name something, and then list its slots or attributes.
_NAMING: Final = frozenset({
    "bind", "modify", "duplicate", "slot", "multislot", "single-slot", "field", "multifield",
    "make-instance", "active-make-instance", "initialize-instance", "active-initialize-instance",
    "modify-instance", "active-modify-instance", "message-modify-instance",
    "active-message-modify-instance", "duplicate-instance", "active-duplicate-instance",
    "message-duplicate-instance", "active-message-duplicate-instance",
})  # fmt: skip
# The words that divide a block's items.
_DIVIDERS: Final = {
    "defrule": ("=>",),
    "if": ("then", "else"),
    "case": ("then",),
    "try": ("catch",),
}


def symbol(token: Token) -> str | None:
    return token.value if token.kind == CONSTANT and type(token.value) is str else None


@dataclass(slots=True)
class OpenList:
    """A list whose `(` stands at `column`. A line that begins with an item begins at `margin`."""

    column: int
    margin: int
    head: str | None = None
    count: int = 0  # of its items so far
    aligns: bool = True  # whether an item on the current line may still set the margin
    names: bool = False  # whether only a list may set it
    divider_column: int | None = None

    def column_of(self, token: Token) -> int:
        """Where an item stands if it begins a line."""
        if not self._is_divider(token):
            return self.margin
        return self.column + STEP if self.divider_column is None else self.divider_column

    def add(self, token: Token, column: int, begins_line: bool) -> None:
        """Take note of an item's first token."""
        self.count += 1
        if begins_line:
            self.aligns = False
        if self.count == 1:
            self.head = symbol(token)
            self.aligns = self.head is not None and self.head not in BLOCKS
            self.names = self.head in _NAMING
            self.margin = column if self.head is None else self.column + STEP
        elif self._is_divider(token):
            self._divide(begins_line)
        elif self.count == 2 and symbol(token) == "of":  # an instance in a definstances
            self.names = True
        elif self.head == "defglobal":
            self.aligns = False
            if self.count == 2 and symbol(token) is None:
                self.margin = column
        elif self.aligns and (token.kind == "(" or not self.names):
            self.margin, self.aligns = column, False

    def _is_divider(self, token: Token) -> bool:
        return self.head in _DIVIDERS and symbol(token) in _DIVIDERS[self.head]

    def _divide(self, begins_line: bool) -> None:
        """Actions are indented under a `then` that begins a line. Else `else` stands out."""
        if self.divider_column is None:
            self.divider_column = self.column + (STEP if begins_line else STEP // 2)
        is_under = self.head != "defrule" and self.divider_column == self.column + STEP
        self.margin = self.column + (2 * STEP if is_under else STEP)
        self.aligns = begins_line
