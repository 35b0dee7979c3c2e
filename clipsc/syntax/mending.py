"""Finds where a `)` or a `"` went missing, or a `)` came early, from the layout of the lines.

The form is mended as well, so that what uses it gives no further errors.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final, NamedTuple

from clipsc_runtime.language import scanner
from clipsc_runtime.language.scanner import Token, scan

from .forms import CONSTRUCT_KEYWORDS, RawForm, balanced, depth_change
from .source import Diagnostic, Source, Span

CONSTRUCT_START: Final = rf"\([ \t]*(?:{'|'.join(CONSTRUCT_KEYWORDS)})(?![^\s()])"
_CONSTRUCT: Final = re.compile(CONSTRUCT_START)
_CONSTRUCT_LINE: Final = re.compile(rf"^[ \t]*({CONSTRUCT_START})", re.MULTILINE)
_COMMAND: Final = re.compile(r"\((?:reset|run|load|exit|facts|watch)[\s)]")
# What follows a quote shows whether it was meant to open a string, or to close one.
_AFTER_OPENING: Final = re.compile(r"[^\s();&|]")
_AFTER_CLOSING: Final = re.compile(r"\s*(?:\)|crlf\b)")


class Mended(NamedTuple):
    """A form as it was probably meant, its mistake, and the offset at which to read on."""

    form: RawForm
    mistake: Diagnostic
    end: int


def _before(text: str, offset: int) -> str:
    """The part of a line that comes before an offset."""
    return text[text.rfind("\n", 0, offset) + 1 : offset].expandtabs()


def _indentation(text: str, offset: int) -> int:
    before = _before(text, offset)
    return len(before) - len(before.lstrip())


def begins_line(text: str, offset: int) -> bool:
    return not _before(text, offset).strip()


def _is_string(token: Token) -> bool:
    return type(token.value) is bytes or token.kind == scanner.UNCLOSED_STRING


def _mistake(code: str, message: str, span: Span) -> Diagnostic:
    return Diagnostic("error", code, message, span)


def unclosed(form: RawForm, lacking: int) -> Mended | None:
    """The form mended, if it runs on into the next construct or to the end of the text."""
    source, text = form.source, form.source.text
    end = _next_construct(form, lacking > 0)
    if end is None and not lacking:
        return None
    tokens = list(scan(text[:end], form.span.start))
    if tokens[-1].kind == scanner.UNCLOSED_STRING:
        return _close_string(source, tokens)
    return _close_parenthesis(source, tokens)


def _next_construct(form: RawForm, is_open: bool) -> int | None:
    """The offset of the first line in the form that seems to begin another construct."""
    text, start = form.source.text, form.span.start
    for found in _CONSTRUCT_LINE.finditer(text, start + 1, form.span.end):
        at = found.start(1)
        token = next(one for one in form.tokens if one.end > at)
        if token.start < at:  # in a string, which may be meant for `build`
            if token.kind == scanner.UNCLOSED_STRING or _AFTER_OPENING.match(text, token.end):
                return at
            if is_open and not _AFTER_CLOSING.match(text, token.end):
                return at
        elif is_open:
            return at
        elif form.word(1) != "deffacts" and _indentation(text, at) <= _indentation(text, start):
            is_fact = text[start:at].rstrip().endswith("(assert")
            if not is_fact:
                return at
    return None


def _close_string(source: Source, tokens: list[Token]) -> Mended:
    """After a missing quote each later one has the opposite role. Find the first such string."""
    text, end = source.text, tokens[-1].end
    *closed, last = filter(_is_string, tokens)
    strings = [token for token in closed if not _AFTER_CLOSING.match(text, token.end)]

    def is_suspect(token: Token) -> bool:
        line, more, _ = text[token.start : token.end].partition("\n")
        ends_code = bool(more) and line.rstrip().endswith((")", "crlf", "=>"))
        return ends_code or bool(_AFTER_OPENING.match(text, token.end))

    spanning = (token for token in strings if "\n" in text[token.start : token.end])
    culprit = next(filter(is_suspect, strings), None) or next(spanning, last)
    line = text[culprit.start : end].partition("\n")[0].rstrip()
    stop = culprit.start + len(line.rstrip(") \t"))
    kept = tokens[: tokens.index(culprit)]
    kept += [Token(scanner.CONSTANT, b"", culprit.start, stop), *scan(text[:end], stop)]
    mistake = _mistake(
        "SCANNER1", "this string is never closed", Span(source, culprit.start, culprit.start + 1)
    )
    return Mended(_closed(source, kept), mistake, end)


def _closed(source: Source, tokens: Sequence[Token]) -> RawForm:
    """The form that the tokens begin, with any `)` that it lacks added at its end."""
    taken, lacking = balanced(tokens)
    end = taken[-1].end
    return RawForm(source, (*taken, *[Token(")", ")", end, end)] * lacking))


def _close_parenthesis(source: Source, tokens: list[Token]) -> Mended:
    position, opening = _gap(source.text, tokens)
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
    return Mended(form, _mistake("PRNTUTIL2", message, span), form.span.end)


def _gap(text: str, tokens: list[Token]) -> tuple[int, int]:
    """The position of the token before which a `)` is missing, and that of its `(`.

    It is the first token to begin a line that is indented no further than the line of the open
    `(`. Failing that, it is a `=>` or a slot that stands too deep, or else the end.
    """
    keyword = tokens[1].value if len(tokens) > 1 else None
    opened = [0]
    suspects: list[tuple[int, int]] = []
    indented = False
    for position, token in enumerate(tokens[1:], 1):
        following = tokens[position + 1].value if position + 1 < len(tokens) else None
        is_arrow = keyword == "defrule" and token.value == "=>"
        is_slot = (
            keyword == "deftemplate" and token.kind == "(" and following in ("slot", "multislot")
        )
        if len(opened) > 1 and (is_arrow or is_slot):
            return (suspects or [(position, opened[-1])])[0]
        starts_line = "\n" in text[tokens[position - 1].end : token.start]
        if starts_line and token.kind != ")" and token.value not in ("then", "else", "do"):
            if _indentation(text, token.start) > _indentation(text, tokens[opened[-1]].start):
                indented = True
            elif len(opened) > 1:
                suspects.append((position, opened[-1]))
            elif token.kind == "(" and (indented or _COMMAND.match(text, token.start)):
                suspects.append((position, 0))
        if token.kind == "(":
            opened.append(position)
        elif token.kind == ")" and len(opened) > 1:
            opened.pop()
    return (suspects or [(len(tokens), opened[-1])])[0]


def cut_short(form: RawForm) -> Mended | None:
    """The construct mended, if what follows its `)` is plainly the rest of it."""
    source, text = form.source, form.source.text
    margin = _indentation(text, form.span.start)
    lacks_arrow = form.word(1) == "defrule" and all(one.value != "=>" for one in form.tokens)

    def stands_apart(offset: int) -> bool:
        return begins_line(text, offset) and _indentation(text, offset) <= margin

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
