"""Gives the errors of refused forms their fixes, and finds those that have one cause.

Nothing here runs before there is an error, and it reads the forms anew from their text.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.language.scanner import GLOBAL
from clipsc_runtime.language.suggestions import did_you_mean, near_misses

from ..syntax import foreign
from ..syntax.forms import CONSTRUCT_KEYWORDS, RawForm
from ..syntax.nodes import Call
from ..syntax.parser import as_call
from ..syntax.source import Diagnostic, Span
from .context import MOST_HINTS
from .fixes import ErrorSite, fix_of

_DEEPEST: Final = 50  # parentheses, in a form whose fixes are looked for
_CALLED_AS: Final = {"defgeneric": "deffunction", "defmethod": "deffunction"}


class Explained(NamedTuple):
    """Errors with the same `cause` have one fix. With `is_all`, it covers their whole source."""

    error: Diagnostic
    cause: Hashable = None
    is_all: bool = False


class _Definition(NamedTuple):
    rank: int
    keyword: str
    name: Span
    is_misspelt: bool


class Causes:
    """`forms` are those of the program, each with a rank that gives their order.

    If it `is_live`, the catalog may hold what earlier loads have defined.
    """

    def __init__(self, forms: Iterable[tuple[int, RawForm]], is_live: bool) -> None:
        self._forms = forms
        self._is_live = is_live
        self._said: set[Hashable] = set()

    @cached_property
    def _definitions(self) -> dict[tuple[str, str], list[_Definition]]:
        found: dict[tuple[str, str], list[_Definition]] = {}
        for rank, raw in self._forms:
            keyword = _keyword(raw) or ""
            named = [raw.tokens[2]] if keyword and raw.word(2) else []
            if keyword == "defglobal":
                pairs = pairwise(raw.tokens)
                named = [one for one, sign in pairs if one.kind == GLOBAL and sign.value == "="]
            for token in named:
                key = _CALLED_AS.get(keyword, keyword), token.word.rpartition("::")[2]
                one = _Definition(rank, keyword, raw.span_of(token), not raw.is_construct)
                found.setdefault(key, []).append(one)
        return found

    def explain(
        self, catalog: Catalog, raw: RawForm, rank: int, errors: Iterable[Diagnostic]
    ) -> Iterator[Explained]:
        """The errors of a form, without those that the fix of an earlier one would mend."""
        top = as_call(raw) if raw.depth <= _DEEPEST else None
        mended: list[Span] = []
        for count, error in enumerate(errors):
            at = error.span
            if top is None or at is None or at.source is not raw.source:
                yield Explained(error)
            elif not any(one.start <= at.start < one.end for one in mended):
                site = ErrorSite(catalog, error, at, _path(top, at))
                if found := self._of_form(site, raw):
                    yield found
                elif count < MOST_HINTS and (fix := fix_of(site)):
                    mended.append(fix.extent)
                    yield Explained(
                        replace(
                            error,
                            message=fix.message or error.message,
                            notes=fix.notes,
                            edit=fix.edit,
                        )
                    )
                else:
                    yield self._late(site, rank) or self._again(error, raw, rank)

    def _once(self, error: Diagnostic, cause: Hashable, notes: tuple[str, ...]) -> Explained:
        if cause not in self._said:
            self._said.add(cause)
            error = replace(error, notes=notes)
        return Explained(error, cause)

    def _of_form(self, site: ErrorSite, raw: RawForm) -> Explained | None:
        error, file = site.problem, raw.source.name
        if notes := foreign.instances(site.path[0]):
            return self._once(error, (file, "instances"), notes)
        if notes := foreign.other_language(site.path, error, site.at.text):
            return self._once(error, (file, "language"), notes)._replace(is_all=True)
        is_unknown = error.code == "CSTRCPSR1" or (error.code == "EXPRNPSR3" and site.is_at_head)
        if (
            is_unknown
            and len(site.path) == 1
            and not raw.is_construct
            and (keyword := _keyword(raw))
        ):
            return Explained(
                replace(error, notes=tuple(did_you_mean(raw.word(1) or "", [keyword])))
            )
        return None

    def _late(self, site: ErrorSite, rank: int) -> Explained | None:
        """The error is for a name whose definition comes later, or has a misspelt keyword."""
        error, fields = site.problem, site.path[-1].arguments
        called = fields[0].head if fields and isinstance(fields[0], Call) else None
        if error.lacks is None:
            return None
        kind, name = error.lacks
        found = self._definitions.get((kind, name.rpartition("::")[2]), [])
        if not found and kind == "deftemplate" and error.code == "EXPRNPSR3" and called:
            found = self._definitions.get(("deffunction", called), [])  # as in `(total (sum 1))`
        for one in found:
            place = one.name.place
            if one.is_misspelt:
                note = f"its definition at {place} must begin with `{one.keyword}`"
                return Explained(replace(error, notes=(note,)), _MISSPELT)
            if one.rank > rank:
                note = f"the {one.keyword} `{one.name.text}` comes too late, at {place}"
                move = "move it above its first use"
                if error.span and one.name.source is not error.span.source:
                    move = f"load `{place.file}` first, or {move}"
                return Explained(replace(error, notes=(f"{note}: {move}",)), one.name)
        return None

    def _again(self, error: Diagnostic, raw: RawForm, rank: int) -> Explained:
        """The error may be for a construct that is defined again, since its file is."""
        file = raw.source.name
        if error.code not in ("CSTRCPSR4", "CLASSPSR3") or error.span is None:
            return Explained(error)
        if error.notes:
            return Explained(error, error.span)  # the cause of a template's use before it, too
        key = raw.word(1) or "", (raw.word(2) or "").rpartition("::")[2]
        earlier = [
            one.name for one in self._definitions.get(key, [])[:MOST_HINTS] if one.rank < rank
        ]
        is_text = file.startswith("<")
        if self._is_live and not earlier:
            purpose = "define it anew" if is_text else "load a file again"
            note = f"it is defined already: to {purpose}, call `(clear)` first"
        elif error.span.place in (one.place for one in earlier):
            note = f"`{file}` is loaded twice: load it once"
        elif earlier:
            note = f"it is defined already, at {earlier[0].place}: remove one, or rename it"
            return Explained(replace(error, notes=(note,)))
        else:
            return Explained(error)
        return self._once(error, (file, "again"), (note,))


_MISSPELT: Final = object()  # a cause that has an error of its own


def one_for_each_cause(explained: Iterable[Explained]) -> list[Diagnostic]:
    """For a build. A live `load` gives an error for each construct that it refuses."""
    found = list(explained)
    whole = {one.error.span.source for one in found if one.is_all and one.error.span}
    seen, kept = {_MISSPELT: None}, []
    for error, cause, is_all in found:
        if cause not in seen and (is_all or not error.span or error.span.source not in whole):
            kept.append(error)
            if cause is not None:
                seen[cause] = None
    return kept or [one.error for one in found]


def _keyword(raw: RawForm) -> str | None:
    """The keyword that a form begins with, or is meant to."""
    word = raw.word(1) or ""
    if raw.is_construct:
        return word
    if word.startswith(("undef", "ppdef")):
        return None
    return next(iter(near_misses(word, CONSTRUCT_KEYWORDS)), None)


def _path(top: Call, at: Span) -> list[Call]:
    path = [top]
    while True:
        items = path[-1].items
        after = bisect_right(items, at.start, key=lambda item: item.span.start)
        inner = items[after - 1] if after else None
        if not isinstance(inner, Call) or inner.span.end <= at.start:
            return path
        path.append(inner)
