"""The places where a program's source names things, and which of them name the same."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final, TypeAlias

from ..semantics.resolutions import MODULE, Named
from ..syntax.source import Span

VARIABLE: Final = "variable"
MESSAGE: Final = "message"
CLASS_SLOT: Final = "class slot"

Start: TypeAlias = tuple[str, int]  # the name of a source, and an offset in it


def start_of(span: Span) -> Start:
    return span.source.name, span.start


def holds(span: Span, start: Start) -> bool:
    return span.source.name == start[0] and span.start <= start[1] < span.end


@dataclass(eq=False, slots=True)
class Mention:
    """`span` is the bare name, and `word` has its `?`, module and the like too.

    It has several `meanings` if it was checked several times, as in a file that is loaded twice.
    One that `is_inferred` is resolved only when the program runs.
    """

    span: Span
    word: Span
    kind: str
    meanings: list[Hashable]
    defines: bool = False
    is_inferred: bool = False


class Mentions:
    """All are added before any is asked for."""

    def __init__(self) -> None:
        self.by_start: dict[Start, Mention] = {}
        self.doubtful: list[tuple[Span, Sequence[Named]]] = []  # each may mean any of several

    def add(
        self,
        span: Span,
        word: Span,
        kind: str,
        meaning: Hashable,
        defines: bool = False,
        is_inferred: bool = False,
    ) -> None:
        new = Mention(span, word, kind, [], is_inferred=is_inferred)
        mention = self.by_start.setdefault(start_of(span), new)
        mention.meanings.append(meaning)
        mention.defines |= defines

    def name(
        self, word: Span, named: Named, defines: bool = False, is_inferred: bool = False
    ) -> None:
        """Add the name that a word ends with, and the module that it begins with."""
        text = word.text
        is_closed = text.startswith(('"', "?*", "$?*"))
        end = word.end - is_closed
        span = Span(word.source, end - len(named.name), end)
        if span.text != named.name:
            return
        self.add(span, word, named.kind, named, defines, is_inferred)
        before = text[: span.start - word.start]
        if before.endswith("::") and (module := before[:-2].lstrip('"')):
            prefix = Span(word.source, span.start - 2 - len(module), span.start - 2)
            self.add(prefix, prefix, MODULE, Named(MODULE, "", module))

    def infer(self, word: Span, candidates: Sequence[Named]) -> None:
        """Add a name that is looked up when the program runs."""
        if len(candidates) == 1:
            self.name(word, candidates[0], is_inferred=True)
        elif candidates:
            self.doubtful.append((word, candidates))

    @cached_property
    def _by_meaning(self) -> dict[Hashable, list[Mention]]:
        found = defaultdict(list)
        for mention in self.by_start.values():
            for meaning in mention.meanings:
                found[meaning].append(mention)
        return found

    def meaning(self, *meanings: Hashable) -> list[Mention]:
        """The mentions of these, and of whatever else one of those means, in order."""
        waiting, seen, found = list(meanings), set(), set()
        for meaning in waiting:
            if meaning not in seen:
                seen.add(meaning)
                for mention in self._by_meaning.get(meaning, ()):
                    found.add(mention)
                    waiting += mention.meanings
        return sorted(found, key=lambda one: start_of(one.span))

    def at(self, cursor: Start) -> Mention | None:
        """The one that the cursor touches, by its name if possible."""
        name, offset = cursor
        near = [
            one
            for one in self.by_start.values()
            if one.word.start <= offset <= one.word.end and one.word.source.name == name
        ]
        exact = (one for one in near if one.span.start <= offset <= one.span.end)
        return next(exact, near[0] if near else None)

    def candidates_at(self, cursor: Start) -> Sequence[Named]:
        return next((named for word, named in self.doubtful if holds(word, cursor)), ())
