"""Splits a program's file into forms, past the stray text between them and the mistakes in them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Final

from clipsc_runtime.language.scanner import CONSTANT, Token, scan

from .forms import GAP, RawForm, balanced, form_at
from .mending import CONSTRUCT_START, FormReader, Mended, begins_line
from .mistakes import overflowing_integers
from .pasted import notes_on_line, pasted_characters
from .source import Diagnostic, Source, Span, warning

# Prose is not scanned, since its quotes and parentheses need not pair up.
_PROSE: Final = re.compile(rf".(?:(?!{CONSTRUCT_START})[^\n;])*")
# CLIPS passes over any more `(` before a construct, and over one that ends the file.
_EXTRA: Final = re.compile(rf"(?:(?!{CONSTRUCT_START})\({GAP})++(?={CONSTRUCT_START})|\({GAP}\Z")
_LONGEST_ASIDE: Final = 1000  # characters
_WORDS: Final = re.compile(r"[^) \t\n]")
_LINE_END: Final = re.compile(r"[ \t]*(?:\n|\Z)")


def read_forms(
    source: Source, is_function: Callable[[str], bool], mends: bool = True
) -> Iterator[RawForm | Mended | Diagnostic]:
    """The forms in order, each after the warnings about its tokens and the stray text before it.

    Unless it `mends`, the parentheses alone say where a form ends.
    """
    text, position, reader = source.text, 0, FormReader(source)
    stray: Span | None = None
    previous: RawForm | None = None
    while token := next(scan(text, position), None):
        if token.kind != "(" or _is_aside(source, token, stray, is_function):
            position = _stray_end(source, token)
            stray = Span(source, stray.start if stray else token.start, position)
            continue
        if stray:
            yield _skipped(stray, previous)
            stray = None
        if extra := _EXTRA.match(text, token.start):
            message = "this `(` begins no construct, and is skipped"
            yield warning("STRAY1", message, Span(source, token.start, token.end))
            position = extra.end()
            continue
        part = reader.read(token.start) if mends else form_at(source, token.start)
        form = part.form if isinstance(part, Mended) else part
        yield from pasted_characters(source, form.tokens)
        yield from overflowing_integers(form)
        yield part
        position = part.end if isinstance(part, Mended) else form.span.end
        previous = form if form.is_construct and form is part else None
    if stray:
        yield _skipped(stray, previous)


def _is_aside(
    source: Source, opening: Token, stray: Span | None, is_function: Callable[[str], bool]
) -> bool:
    """Whether a `(` belongs to prose, as in `(c) The Authors`. A misspelt command must not."""
    text = source.text
    head = RawForm(source, tuple(islice(scan(text, opening.start), 2))).word(1)
    if head and (head.lower().startswith("def") or is_function(head)):
        return False
    is_near = stray and text.count("\n", stray.end, opening.start) <= 1
    follows_prose = stray and is_near and _WORDS.search(text, stray.start, stray.end)
    stop = opening.start + _LONGEST_ASIDE
    line = text[opening.start : _prose_end(text, opening.start, stop)]
    tokens, lacking = balanced(scan(line), line)
    if len(tokens) == 1:
        return False
    if follows_prose:
        return True
    after = None if lacking else next(scan(line, tokens[-1].end), None)
    return after is not None and after.kind == CONSTANT


def _prose_end(text: str, start: int, stop: int) -> int:
    found = _PROSE.match(text, start, stop)
    return start + max(1, len(found[0].rstrip()) if found else 0)


def _stray_end(source: Source, token: Token) -> int:
    """A `)` is skipped alone, and so is a string on lines of its own. The rest is prose."""
    text, is_string = source.text, type(token.value) is bytes
    is_block = is_string and begins_line(source, token.start) and _LINE_END.match(text, token.end)
    if token.kind == ")" or (
        is_block and not re.search(CONSTRUCT_START, text[token.start : token.end])
    ):
        return token.end
    return _prose_end(text, token.start, len(text))


def _skipped(stray: Span, previous: RawForm | None) -> Diagnostic:
    source, notes = stray.source, notes_on_line(stray)
    first, last = source.position(stray.start)[0], source.position(stray.end - 1)[0]
    if not stray.text.strip(") \t\n"):
        message = "this `)` closes nothing, and is skipped"
    else:
        extent = f", down to line {last}," if last > first else ""
        message = f"this text{extent} is outside any construct, and is skipped"
        notes += ("a comment begins with `;`",)
    if previous and stray.text.endswith(")"):
        end = previous.span_of(previous.tokens[-1]).place
        notes += (f"the {previous.word(1)} before it ends with the `)` at {end}",)
    return warning("STRAY1", message, stray, *notes)
