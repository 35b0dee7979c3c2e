"""The scanner's tokens, grouped by their parentheses, for a text that is still being typed.

The parser takes only whole forms, and a whole file takes too long at each key. So here a form may
be unclosed, and is scanned only when it is looked into. Nothing recurses, whatever the depth.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Final, TypeAlias

from clipsc_runtime.language.scanner import CONSTANT, Token, scan

from ..syntax.mending import AFTER_CLOSING, CONSTRUCT_LINE

_STRING: Final = r'"(?:[^"\\]++|\\.)*+"'
_MARK: Final = re.compile(rf'[()]|;[^\r\n]*+|{_STRING}|"', re.DOTALL)
_LONGEST_BUILT: Final = 10_000  # characters in a string that holds constructs, as for `build`


class Form:
    """What stands between two parentheses. One that is not closed ends with its last token."""

    __slots__ = ("end", "is_closed", "items", "start")

    def __init__(self, start: int) -> None:
        self.start, self.end, self.is_closed = start, start + 1, False
        self.items: list[Item] = []

    def word(self, position: int) -> str:
        """The symbol at a position from 0, or nothing."""
        return symbol(self.items[position]) if 0 <= position < len(self.items) else ""

    @property
    def head(self) -> str:
        return self.word(0)

    @property
    def words(self) -> list[str]:
        """The symbols after the first item."""
        return [word for item in self.items[1:] if (word := symbol(item))]

    @property
    def forms(self) -> list[Form]:
        return [item for item in self.items if isinstance(item, Form)]

    def after(self, word: str) -> str:
        """The symbol that follows a word."""
        return next(
            (self.word(at + 1) for at in range(len(self.items)) if self.word(at) == word), ""
        )

    def holds(self, offset: int) -> bool:
        return self.start < offset and (offset < self.end or not self.is_closed)

    def walk(self) -> Iterator[Form]:
        """This form and all within it, in the order of the text."""
        waiting = [self]
        while waiting:
            yield (form := waiting.pop())
            waiting += reversed(form.forms)


Item: TypeAlias = Token | Form


def symbol(item: Item) -> str:
    """The symbol that an item is, or nothing."""
    if isinstance(item, Token) and item.kind == CONSTANT and type(item.value) is str:
        return item.word
    return ""


class TopForm:
    """The stretch of a form that is in no other. An unclosed one reaches the next construct."""

    def __init__(self, text: str, start: int, stop: int) -> None:
        self.text, self.start, self.stop = text, start, stop

    @cached_property
    def form(self) -> Form:
        opened = [form := Form(self.start)]
        end = form.end
        for token in scan(self.text, end, self.stop):
            kind, end = token.kind, token.end
            if kind == "(":
                form.items.append(inner := Form(token.start))
                opened.append(form := inner)
            elif kind == ")":
                form.end, form.is_closed = end, True
                if len(opened) == 1:
                    return form
                opened.pop()
                form = opened[-1]
            else:
                form.items.append(token)
        for form in opened:
            form.end = end
        return opened[0]


def top_forms(text: str) -> Iterator[TopForm]:
    """The forms of a text. A line that begins a construct ends whatever is still open."""
    position = start = depth = 0
    for stop in [*(found.start() for found in CONSTRUCT_LINE.finditer(text)), len(text)]:
        while position < stop and (mark := _MARK.search(text, position, stop)):
            position, written = mark.end(), mark[0]
            if written == "(":
                start = start if depth else mark.start()
                depth += 1
            elif written == ")" and depth:
                depth -= 1
                if not depth:
                    yield TopForm(text, start, position)
            elif written == '"':
                whole = _MARK.match(text, mark.start(), position + _LONGEST_BUILT)
                is_built = whole and len(whole[0]) > 1 and AFTER_CLOSING.match(text, whole.end())
                position = whole.end() if whole and is_built and depth else stop
        if position <= stop:
            if depth:
                yield TopForm(text, start, stop)
            position, depth = stop, 0
