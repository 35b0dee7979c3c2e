"""Splits a program's file into forms, past the stray text between them and the mistakes in them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Final

from clipsc_runtime.language.scanner import CONSTANT, Token, scan

from .forms import RawForm, balanced
from .mending import CONSTRUCT_START, Mended, begins_line, cut_short, unclosed
from .mistakes import overflowing_integers
from .pasted import notes_on_line, pasted_characters
from .source import Diagnostic, Source, Span, warning

# Prose is not scanned, since its quotes and parentheses need not pair up.
_PROSE: Final = re.compile(rf".(?:(?!{CONSTRUCT_START})[^\n;])*")
_LINE_END: Final = re.compile(r"[ \t]*(?:\n|\Z)")


def read_forms(
    source: Source, is_function: Callable[[str], bool]
) -> Iterator[RawForm | Mended | Diagnostic]:
    """The forms in order, each after the warnings about its tokens and the stray text before it."""
    text, position = source.text, 0
    stray: Span | None = None
    previous: RawForm | None = None
    while token := next(scan(text, position), None):
        if token.kind != "(" or _is_aside(source, token, stray, is_function):
            position = _stray_end(text, token)
            stray = Span(source, stray.start if stray else token.start, position)
            continue
        if stray:
            yield _skipped(stray, previous)
            stray = None
        tokens, lacking = balanced(scan(text, token.start))
        form = RawForm(source, tuple(tokens))
        mended = unclosed(form, lacking) or (cut_short(form) if form.is_construct else None)
        meant = mended.form if mended else form
        yield from pasted_characters(source, meant.tokens)
        yield from overflowing_integers(meant)
        yield mended or form
        position = mended.end if mended else form.span.end
        previous = form if form.is_construct and not mended else None
    if stray:
        yield _skipped(stray, previous)


def _is_aside(
    source: Source, opening: Token, stray: Span | None, is_function: Callable[[str], bool]
) -> bool:
    """Whether a `(` belongs to prose, as in `(c) The Authors`. A misspelt command must not."""
    text = source.text
    line = text[opening.start : _prose_end(text, opening.start)]
    tokens, lacking = balanced(scan(line))
    head = RawForm(source, tuple(tokens)).word(1)
    if len(tokens) == 1 or (head and (head.lower().startswith("def") or is_function(head))):
        return False
    if stray and stray.text.strip(") \t\n") and text.count("\n", stray.end, opening.start) <= 1:
        return True
    after = None if lacking else next(scan(line, tokens[-1].end), None)
    return after is not None and after.kind == CONSTANT


def _prose_end(text: str, start: int) -> int:
    found = _PROSE.match(text, start)
    return start + max(1, len(found[0].rstrip()) if found else 0)


def _stray_end(text: str, token: Token) -> int:
    """A `)` is skipped alone, and so is a string on lines of its own. The rest is prose."""
    is_string = type(token.value) is bytes
    is_block = is_string and begins_line(text, token.start) and _LINE_END.match(text, token.end)
    if token.kind == ")" or (
        is_block and not re.search(CONSTRUCT_START, text[token.start : token.end])
    ):
        return token.end
    return _prose_end(text, token.start)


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
