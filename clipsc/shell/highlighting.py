"""Colours for the text in the editor, and the parenthesis that matches the one at the cursor."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from prompt_toolkit.application import get_app
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.layout.processors import Processor, Transformation, TransformationInput
from prompt_toolkit.layout.utils import explode_text_fragments
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from clipsc_runtime.language.scanner import CONSTANT, UNCLOSED_STRING, Token, scan

from ..syntax.forms import CONSTRUCT_KEYWORDS

STYLE: Final = Style.from_dict(
    {
        "clips-keyword": "ansimagenta bold",
        "clips-head": "bold",
        "clips-variable": "ansicyan",
        "clips-string": "ansigreen",
        "clips-number": "ansiyellow",
        "clips-comment": "ansibrightblack",
        "clips-partner": "reverse",
    }
)


def _style(token: Token, is_head: bool) -> str:
    if "?" in token.kind:
        return "class:clips-variable"
    if token.kind == UNCLOSED_STRING or type(token.value) is bytes:
        return "class:clips-string"
    if token.kind != CONSTANT:
        return ""
    if isinstance(token.value, int | float):
        return "class:clips-number"
    if token.value in ("=>", "<-") or (is_head and token.value in CONSTRUCT_KEYWORDS):
        return "class:clips-keyword"
    return "class:clips-head" * is_head


def _fragments(text: str) -> Iterator[tuple[str, str]]:
    end, is_head = 0, False
    for token in scan(text):
        yield "class:clips-comment", text[end : token.start]
        yield _style(token, is_head), text[token.start : token.end]
        end, is_head = token.end, token.kind == "("
    yield "class:clips-comment", text[end:]


class ClipsLexer(Lexer):
    """Colours the tokens of CLIPS's own scanner."""

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines = list(split_lines(_fragments(document.text)))
        return lambda number: lines[number] if number < len(lines) else []


def open_parentheses(text: str) -> tuple[list[int], bool]:
    """The offsets of the parentheses left open, and whether the text ends inside a string."""
    opened: list[int] = []
    kind = ""
    for kind, _, start, _ in scan(text):
        if kind == "(":
            opened.append(start)
        elif kind == ")" and opened:
            opened.pop()
    return opened, kind == UNCLOSED_STRING


def partner(text: str, cursor: int) -> int | None:
    """The offset that pairs with a `)` before the cursor, or with a parenthesis under it."""
    opened: list[int] = []
    for kind, _, start, _ in scan(text):
        if kind == "(":
            opened.append(start)
        elif kind == ")" and opened:
            opening = opened.pop()
            if start in (cursor - 1, cursor):
                return opening
            if opening == cursor:
                return start
    return None


class MatchingParenthesis(Processor):
    """Unlike prompt_toolkit's own, this passes over parentheses in strings and comments."""

    def __init__(self) -> None:
        self._for: tuple[str, int] = "", 0
        self._partner: int | None = None

    def apply_transformation(self, line: TransformationInput) -> Transformation:
        document, fragments = line.document, line.fragments
        if self._for != (document.text, document.cursor_position):
            self._for = document.text, document.cursor_position
            self._partner = partner(*self._for)
        if self._partner is not None and not get_app().is_done:
            row, column = document.translate_index_to_position(self._partner)
            if row == line.lineno:
                fragments = explode_text_fragments(fragments)
                column = line.source_to_display(column)
                fragments[column] = "class:clips-partner", fragments[column][1]
        return Transformation(fragments)
