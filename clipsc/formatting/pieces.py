"""Reads a text as the formatter sees it: the tokens of its forms, comments, and prose."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice
from typing import Final

from clipsc_runtime.language.scanner import UNCLOSED_STRING, Token, scan

from ..syntax.forms import RawForm, depth_change
from ..syntax.layout import read_forms
from ..syntax.mending import Mended
from ..syntax.source import CompileError, Diagnostic, Source, Span, error, syntax_error
from .names import is_built_in

COMMENT: Final = "comment"
PROSE: Final = "prose"  # text outside the forms, or a line of input in a batch file
_COMMENT: Final = re.compile(r";[^\r\n]*")
_LIST_MARK: Final = re.compile(r"\w\)[ \t]+\w")  # as in `1) Load it`
_LINE_END: Final = re.compile("\n")


def with_comments(tokens: Iterable[Token], text: str) -> Iterator[Token]:
    """The tokens of a text, with the comments that the scanner has passed over."""
    position = 0

    def comments(stop: int) -> Iterator[Token]:
        for found in _COMMENT.finditer(text, position, stop):
            yield Token(COMMENT, found[0], *found.span())

    for token in tokens:
        if token.start > position + 1:
            yield from comments(token.start)
        yield token
        position = token.end
    yield from comments(len(text))


def spellings(text: str) -> list[str]:
    """Each token and comment as it is written."""
    return [text[token.start : token.end] for token in with_comments(scan(text), text)]


def read_pieces(source: Source) -> list[Token]:
    """Raises CompileError if the text is not balanced."""
    return list(with_comments(_without_input(source, _parts(source)), source.text))


def _parts(source: Source) -> Iterator[Sequence[Token]]:
    """The tokens of each form, and each stretch of prose as one token."""
    tokens = list(scan(source.text))
    depths = list(accumulate(map(depth_change, tokens)))
    is_cut = bool(tokens) and tokens[-1].kind == UNCLOSED_STRING
    is_balanced = not tokens or (depths[-1] == min(depths) == 0 and not is_cut)
    has_prose = any(not depths[index] and one.kind != ")" for index, one in enumerate(tokens))
    starts = _form_starts(source, is_balanced) if has_prose or not is_balanced else None
    if is_cut:
        quote = Span(source, tokens[-1].start, tokens[-1].start + 1)
        raise error("SCANNER1", "this string is never closed", quote)
    first = 0
    while first < len(tokens):
        token, last = tokens[first], first
        is_form = token.kind == "(" and (starts is None or token.start in starts)
        if is_form or (is_balanced and token.kind == "("):
            try:
                last = depths.index(depths[first] - 1, first)
            except ValueError:
                opening = Span(source, token.start, token.end)
                raise syntax_error("this `(` is never closed", opening) from None
        yield tokens[first : last + 1] if is_form else [_prose(token.start, tokens[last].end)]
        first = last + 1


def _prose(start: int, end: int) -> Token:
    return Token(PROSE, "", start, end)


def _form_starts(source: Source, is_balanced: bool) -> set[int]:
    """Where the compiler finds forms. Only in what it takes for prose may parentheses not pair."""
    starts, mistakes = set(), []
    for part in read_forms(source, is_built_in, mends=not is_balanced):
        if isinstance(part, Diagnostic):
            if part.code == "STRAY1" and part.span and (mistake := _unpaired(part.span)):
                mistakes.append(mistake)
        elif isinstance(part, Mended):
            starts.add(part.form.span.start)
            mistakes.append(part.mistake)
        else:
            starts.add(part.span.start)
    if mistakes and not is_balanced:
        raise CompileError(*mistakes)
    return starts


def _unpaired(stray: Span) -> Diagnostic | None:
    """The error for skipped text that is a parenthesis too many, rather than prose."""
    source, start, end = stray
    if stray.text == "(":
        return Diagnostic("error", "STRAY1", "this `(` is never closed", stray)
    depth = 0
    for token in scan(source.text, start, end):
        depth += depth_change(token)
        if depth < 0 and not _LIST_MARK.match(source.text, max(start, token.start - 1)):
            span = Span(source, token.start, token.end)
            return Diagnostic("error", "STRAY1", "this `)` closes nothing", span)
        depth = max(depth, 0)
    return None


def _without_input(source: Source, parts: Iterable[Sequence[Token]]) -> Iterator[Token]:
    """The tokens of the parts. The lines that a command's `(readline)` would take become prose."""
    text, position, input_end = source.text, 0, 0
    line_ends = _LINE_END.finditer(text)
    waiting = deque[int]()  # where those lines start
    for part in parts:
        while waiting and waiting[0] <= part[0].start:
            if (start := waiting.popleft()) >= position:
                yield _prose(start, start)
                input_end = found.start() if (found := _LINE_END.search(text, start)) else len(text)
        position = part[-1].end
        if RawForm(source, tuple(part[:2])).is_construct:
            yield from part
        elif part[0].start < input_end:
            yield _prose(part[0].start, position)
        else:
            yield from part
            later = (found.end() for found in line_ends if found.end() > position)
            waiting.extend(islice(later, _lines_read(part)))
    yield from (_prose(start, start) for start in waiting if start >= position)


def _lines_read(command: Sequence[Token]) -> int:
    return sum(
        token.value == "readline"
        and command[index - 1].kind == "("
        and command[index + 1].value in (")", "t", "stdin")
        for index, token in enumerate(command)
    )
