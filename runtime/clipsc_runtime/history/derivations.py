"""The tree of rules and facts that led to a fact, which `why` shows."""

from __future__ import annotations

from typing import Any, Final

from ..kernel import Fact, new_fact

_DEEPEST: Final = 40  # levels of a tree that its text shows


class Derivation:
    """A fact as it once was, the `rule` that made it so, if any, and that rule's `premises`.

    `origin` says in words where it came from. The `str` is the whole tree.
    """

    __slots__ = ("_item", "origin", "premises", "rule")

    def __init__(
        self, item: Any, origin: str, rule: str | None = None, premises: tuple[Derivation, ...] = ()
    ) -> None:
        self._item: Fact | str
        if type(item) is Fact:  # a copy, since `modify` changes the fact itself
            copy = self._item = new_fact(item.template, item.values)
            copy.index = item.index
        else:
            self._item = " ".join([item.label, "of", item.cls.name, *item.slot_texts()])
        self.origin = origin
        self.rule = rule
        self.premises = premises

    @property
    def fact(self) -> str:
        """The fact's index and text."""
        item = self._item
        return item if isinstance(item, str) else f"{item.label} {item.text()}"

    def __repr__(self) -> str:
        return f"Derivation: {self.fact}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook shows the explanation."""
        printer.text(str(self))

    def __str__(self) -> str:
        lines = []
        shown: set[Derivation] = set()
        waiting = [(self, 0)]
        while waiting:
            one, depth = waiting.pop()
            note = ""
            if one.premises and one in shown:
                note = ", as above"
            elif one.premises and depth == _DEEPEST:
                note = ", and so on"
            else:
                shown.add(one)
                waiting += [(premise, depth + 1) for premise in reversed(one.premises)]
            lines.append(f"{'  ' * depth}{one.fact}: {one.origin}{note}")
        return "\n".join(lines)
