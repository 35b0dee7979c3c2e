"""Runs the grammar over one form."""

from __future__ import annotations

import os
import sys
import zlib
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, Final

import lark

from clipsc_runtime.language import scanner
from clipsc_runtime.language.dialects import MODERN, Dialect
from clipsc_runtime.language.values import InstanceName
from clipsc_runtime.stack.last_resort import working_on

from ..caching.folder import cache_folder
from . import nodes
from .builder import TreeBuilder
from .forms import CONSTRUCT_KEYWORDS, RawForm
from .mistakes import check_tokens, unexpected

# These tables give the grammar's terminal for each of the scanner's tokens.
_KEYWORDS: Final = {
    **{word: "_" + word.upper().replace("-", "_") for word in CONSTRUCT_KEYWORDS},
    **{word: word.upper() for word in ("not", "and", "or", "exists", "forall", "logical")},
    **dict.fromkeys(("slot", "multislot", "single-slot", "field", "multifield"), "SLOT_KEYWORD"),
    "declare": "_DECLARE",
    "test": "_TEST",
    "is-a": "_IS_A",
    "=>": "_ARROW",
    "<-": "_LEFT_ARROW",
    ":": "COLON",
    "=": "EQUALS",
}
_MARKS: Final = {
    "(": "OPEN",
    ")": "CLOSE",
    "&": "AMPERSAND",
    "|": "BAR",
    "~": "TILDE",
    "?": "WILDCARD",
    "$?": "MULTIFIELD_WILDCARD",
}
_CONSTANTS: Final[dict[type, str]] = {str: "SYMBOL", bytes: "STRING", InstanceName: "INSTANCE_NAME"}
_VARIABLES: Final[dict[str, tuple[str, Any, bool]]] = {
    scanner.VARIABLE: ("VARIABLE", nodes.Variable, False),
    scanner.MULTIFIELD_VARIABLE: ("MULTIFIELD_VARIABLE", nodes.Variable, True),
    scanner.GLOBAL: ("GLOBAL_VARIABLE", nodes.GlobalVariable, False),
    scanner.MULTIFIELD_GLOBAL: ("MULTIFIELD_GLOBAL", nodes.GlobalVariable, True),
}


@cache
def _parser() -> lark.Lark:
    """It holds only tables, so threads can share it: each parse has a state of its own."""
    grammar = Path(__file__).with_name("clips.lark").read_text(encoding="utf-8")
    build = partial(
        lark.Lark, grammar, start="form", parser="lalr", lexer="basic", transformer=TreeBuilder()
    )
    folder = cache_folder()
    if folder is None:
        return build()
    version = f"{sys.implementation.cache_tag}-lark{lark.__version__}"
    tables = f"{folder}/grammar-{zlib.crc32(grammar.encode()):08x}-{version}"
    if os.path.exists(tables):
        return build(cache=tables)
    # Lark writes in place, so two processes that start together would mix their tables.
    draft = f"{tables}.{os.urandom(8).hex()}"
    parser = build(cache=draft)
    with suppress(OSError):
        os.replace(draft, tables)
    return parser


def parse(form: RawForm, dialect: Dialect = MODERN) -> nodes.Form:
    """The syntax tree of a form."""
    with working_on(form.span):
        return _parse(form, dialect)


def _parse(form: RawForm, dialect: Dialect) -> nodes.Form:
    """Lark is fed the scanner's tokens, each with its leaf node."""
    check_tokens(form, dialect)
    parser: Any = _parser().parse_interactive("")
    try:
        for token in form.tokens:
            span, value = form.span_of(token), token.value
            leaf: nodes.Node
            if token.kind == scanner.CONSTANT:
                kind, leaf = _CONSTANTS.get(type(value), "NUMBER"), nodes.Constant(span, value)
                if kind == "SYMBOL" and value in _KEYWORDS and _KEYWORDS[value] in parser.choices():
                    kind = _KEYWORDS[value]
            elif token.kind in _MARKS:
                kind, leaf = _MARKS[token.kind], nodes.Mark(span, token.word)
            else:
                kind, make, multifield = _VARIABLES[token.kind]
                leaf = make(span, value, multifield)
            handed = lark.Token(kind, kind)
            handed.value = leaf
            parser.feed_token(handed)
        tree = parser.feed_eof(handed)
    except lark.UnexpectedToken as problem:
        raise unexpected(form, span, parser.accepts() or problem.expected) from None
    return tree.value if isinstance(tree, lark.Token) else tree  # type: ignore[no-any-return]
