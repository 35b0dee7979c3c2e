"""Finds where a `)` or a `"` went missing, or a `)` came early, from the layout of the lines.

The form is mended as well, so that what uses it gives no further errors.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from clipsc_runtime.language import scanner
from clipsc_runtime.language.scanner import Token, scan

from .forms import CONSTRUCT_KEYWORDS, MAX_NESTING, RawForm, balanced, depth_change, left_open
from .source import Diagnostic, Edit, Source, Span

CONSTRUCT_START: Final = rf"\([ \t]*(?:{'|'.join(CONSTRUCT_KEYWORDS)})(?![^\s()])"
_CONSTRUCT: Final = re.compile(CONSTRUCT_START)
CONSTRUCT_LINE: Final = re.compile(rf"^[ \t]*({CONSTRUCT_START})", re.MULTILINE)
_BLANKS: Final = re.compile(r"\s+")
_COMMAND: Final = re.compile(r"\((?:reset|run|load|exit|facts|watch)[\s)]")
# What follows a quote shows whether it was meant to open a string, or to close one.
_AFTER_OPENING: Final = re.compile(r"[^\s();&|]")
AFTER_CLOSING: Final = re.compile(r"\s*(?:\)|crlf\b)")


class Mended(NamedTuple):
    """A form as it was probably meant, its mistake, and the offset at which to read on."""

    form: RawForm
    mistake: Diagnostic
    end: int


def _margin(source: Source, offset: int) -> Span:
    """The blanks at the start of an offset's line."""
    start = offset + 1 - source.position(offset)[1]
    blanks = _BLANKS.match(source.text, start, offset)
    return Span(source, start, blanks.end() if blanks else start)


def _indentation(source: Source, offset: int) -> int:
    return len(_margin(source, offset).text.expandtabs())


def begins_line(source: Source, offset: int) -> bool:
    return _margin(source, offset).end == offset


def _is_string(token: Token) -> bool:
    return type(token.value) is bytes or token.kind == scanner.UNCLOSED_STRING


def _mistake(code: str, message: str, span: Span, edit: Edit | None = None) -> Diagnostic:
    return Diagnostic("error", code, message, span, edit=edit)


class FormReader:
    """Reads the forms of a source. It remembers each `(` that it has found to stay open, so that
    many unclosed forms are not each read to the end of the text.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._never_closed: set[int] = set()

    def read(self, start: int) -> RawForm | Mended:
        """The form at an offset, mended if it ends too late or too early."""
        source, is_open = self._source, start in self._never_closed
        tokens = self._up_to_next_form(start) if is_open else scan(source.text, start)
        taken, lacking = balanced(tokens, source.text)
        if lacking and not is_open:
            self._never_closed.update(left_open(taken))
        form = RawForm(source, tuple(taken))
        return _unclosed(form, lacking) or (form.is_construct and _cut_short(form)) or form

    def _up_to_next_form(self, start: int) -> Iterator[Token]:
        source, text = self._source, self._source.text
        is_command, margin = not _CONSTRUCT.match(text, start), _indentation(source, start)
        for token in scan(text, start):
            at = token.start
            if token.kind == "(" and at > start and begins_line(source, at):
                is_next = is_command and at in self._never_closed
                if _CONSTRUCT.match(text, at) or (is_next and _indentation(source, at) <= margin):
                    return
            yield token


def _unclosed(form: RawForm, lacking: int) -> Mended | None:
    """The form mended, if it runs on into the next construct or to the end of the text."""
    source, text = form.source, form.source.text
    end = _next_construct(form, lacking > 0)
    if end is None and not lacking:
        return None
    end = end or form.span.end
    if form.depth > MAX_NESTING and end > form.tokens[-2].start:
        return None  # the parser refuses it for its depth
    tokens = list(scan(text, form.span.start, end))
    if tokens[-1].kind == scanner.UNCLOSED_STRING:
        return _close_string(source, tokens)
    return _close_parenthesis(source, tokens)


def _next_construct(form: RawForm, is_open: bool) -> int | None:
    """The offset of the first line in the form that seems to begin another construct."""
    source, text, start = form.source, form.source.text, form.span.start
    for found in CONSTRUCT_LINE.finditer(text, start + 1, form.span.end):
        at = found.start(1)
        token = form.tokens[bisect_right(form.tokens, at, key=lambda one: one.end)]
        if token.start < at:  # in a string, which may be meant for `build`
            if token.kind == scanner.UNCLOSED_STRING or _AFTER_OPENING.match(text, token.end):
                return at
            if is_open and not AFTER_CLOSING.match(text, token.end):
                return at
        elif is_open:
            return at
        elif form.word(1) != "deffacts" and _indentation(source, at) <= _indentation(source, start):
            is_fact = text[start:at].rstrip().endswith("(assert")
            if not is_fact:
                return at
    return None


def _close_string(source: Source, tokens: list[Token]) -> Mended:
    """After a missing quote each later one has the opposite role. Find the first such string."""
    text, end = source.text, tokens[-1].end
    *closed, last = filter(_is_string, tokens)
    strings = [token for token in closed if not AFTER_CLOSING.match(text, token.end)]

    def is_suspect(token: Token) -> bool:
        line, more, _ = text[token.start : token.end].partition("\n")
        ends_code = bool(more) and line.rstrip().endswith((")", "crlf", "=>"))
        return ends_code or bool(_AFTER_OPENING.match(text, token.end))

    spanning = (token for token in strings if "\n" in text[token.start : token.end])
    culprit = next(filter(is_suspect, strings), None) or next(spanning, last)
    line = text[culprit.start : end].partition("\n")[0].rstrip()
    stop = culprit.start + len(line.rstrip(") \t"))
    kept = tokens[: tokens.index(culprit)]
    kept += [Token(scanner.CONSTANT, b"", culprit.start, stop), *scan(text, stop, end)]
    mistake = _mistake(
        "SCANNER1", "this string is never closed", Span(source, culprit.start, culprit.start + 1)
    )
    return Mended(_closed(source, kept), mistake, end)


def _closed(source: Source, tokens: Sequence[Token]) -> RawForm:
    """The form that the tokens begin, with any `)` that it lacks added at its end."""
    taken, lacking = balanced(tokens, source.text)
    end = taken[-1].end
    return RawForm(source, (*taken, *[Token(")", ")", end, end)] * lacking))


def _close_parenthesis(source: Source, tokens: list[Token]) -> Mended:
    position, opening = _gap(source, tokens)
    last = tokens[position - 1]
    form = _closed(
        source, [*tokens[:position], Token(")", ")", last.end, last.end), *tokens[position:]]
    )
    words = tokens[opening : opening + (3 if opening == 0 else 2)]
    head = " ".join(
        source.text[one.start : one.end]
        for one in words[1:]
        if type(one.value) is str and not depth_change(one)
    )
    line = source.position(tokens[opening].start)[0]
    message = f"the `({head}` of line {line} is never closed; a `)` is probably missing after this"
    span = Span(source, last.end - 1, last.end)
    edit = Edit(Span(source, last.end, last.end), ")")
    return Mended(form, _mistake("PRNTUTIL2", message, span, edit), form.span.end)


def _gap(source: Source, tokens: list[Token]) -> tuple[int, int]:
    """The position of the token before which a `)` is missing, and that of its `(`.

    It is the first token to begin a line that is indented no further than the line of the open
    `(`. Failing that, it is a `=>` or a slot that stands too deep, or else the end.
    """
    keyword = tokens[1].value if len(tokens) > 1 else None
    text, opened = source.text, [0]
    indented = False
    for position, token in enumerate(tokens[1:], 1):
        following = tokens[position + 1].value if position + 1 < len(tokens) else None
        is_arrow = keyword == "defrule" and token.value == "=>"
        is_slot = (
            keyword == "deftemplate" and token.kind == "(" and following in ("slot", "multislot")
        )
        if len(opened) > 1 and (is_arrow or is_slot):
            return position, opened[-1]
        starts_line = "\n" in text[tokens[position - 1].end : token.start]
        if starts_line and token.kind != ")" and token.value not in ("then", "else", "do"):
            if _indentation(source, token.start) > _indentation(source, tokens[opened[-1]].start):
                indented = True
            elif len(opened) > 1:
                return position, opened[-1]
            elif token.kind == "(" and (indented or _COMMAND.match(text, token.start)):
                return position, 0
        if token.kind == "(":
            opened.append(position)
        elif token.kind == ")" and len(opened) > 1:
            opened.pop()
    return len(tokens), opened[-1]


def _cut_short(form: RawForm) -> Mended | None:
    """The construct mended, if what follows its `)` is plainly the rest of it."""
    source, text = form.source, form.source.text
    lacks_arrow = form.word(1) == "defrule" and all(one.value != "=>" for one in form.tokens)

    def stands_apart(offset: int) -> bool:
        margin = _indentation(source, form.span.start)
        return begins_line(source, offset) and _indentation(source, offset) <= margin

    rest: list[Token] = []
    depth = 1
    for token in scan(text, form.span.end):
        goes_on = token.kind not in (scanner.CONSTANT, ")") or token.value in ("=>", "then", "else")
        if _CONSTRUCT.match(text, token.start) or not (rest or goes_on):
            return None
        if depth == 1 and token.kind != ")" and not lacks_arrow and stands_apart(token.start):
            return None
        rest.append(token)
        depth += depth_change(token)
        if not depth:
            line = source.position(token.start)[0]
            message = f"this `)` ends the {form.word(1)} early: its text goes on to line {line}"
            mistake = _mistake("STRAY2", message, form.span_of(form.tokens[-1]))
            return Mended(RawForm(source, (*form.tokens[:-1], *rest)), mistake, token.end)
    return None
