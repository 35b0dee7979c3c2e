"""Runs the grammar over one form, and words its syntax errors."""

from __future__ import annotations

import os
import sys
import zlib
from collections.abc import Collection
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, Final

import lark

from clipsc_runtime import scanner
from clipsc_runtime.dialects import MODERN, Dialect
from clipsc_runtime.values import InstanceName

from . import nodes
from .builder import TreeBuilder
from .caching import cache_folder
from .forms import CONSTRUCT_KEYWORDS, RawForm
from .source import CompileError, Span, error, syntax_error

MAX_NESTING: Final = 1000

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
# What the parser could have taken, in words. The first entry whose tokens all fit is used.
_EXPECTATIONS: Final = (
    ({"_ARROW"}, "a pattern in parentheses, or `=>`"),
    ({"_LEFT_ARROW"}, "`<-` and a pattern"),
    ({"SLOT_KEYWORD", "SYMBOL"}, "a slot or an option"),
    ({"SLOT_KEYWORD"}, "`slot` or `multislot`"),
    ({"_IS_A"}, "`is-a` and the superclasses"),
    ({"_TEST"}, "the name of a relation, or a word such as `not` or `test`"),
    ({"TILDE", "CLOSE"}, "a constraint or `)`"),
    ({"COLON"}, "a constant, a variable, `:(...)` or `=(...)`"),
    ({"EQUALS"}, "`=` and a value"),
    ({"GLOBAL_VARIABLE"}, "a global variable such as `?*name*`, or `)`"),
    ({"MULTIFIELD_VARIABLE"}, "a parameter such as `?name`"),
    ({"OPEN", "VARIABLE"}, "a pattern in parentheses"),
    ({"OPEN", "CLOSE"}, "`(` or `)`"),
    ({"OPEN"}, "`(`"),
    ({"SYMBOL"}, "a name"),
    ({"CLOSE"}, "`)`"),
)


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
    tables = folder / f"grammar-{zlib.crc32(grammar.encode()):08x}-{version}"
    if os.path.exists(tables):
        return build(cache=str(tables))
    # Lark writes in place, so two processes that start together would mix their tables.
    draft = f"{tables}.{os.urandom(8).hex()}"
    parser = build(cache=draft)
    with suppress(OSError):
        os.replace(draft, tables)
    return parser


def parse(form: RawForm, dialect: Dialect = MODERN) -> nodes.Form:
    """The syntax tree of a form. Lark is fed the scanner's tokens, each with its leaf node."""
    _check_tokens(form, dialect)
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
                kind, leaf = _MARKS[token.kind], nodes.Mark(span, value)
            else:
                kind, make, multifield = _VARIABLES[token.kind]
                leaf = make(span, value, multifield)
            handed = lark.Token(kind, kind)
            handed.value = leaf
            parser.feed_token(handed)
        tree = parser.feed_eof(handed)
    except lark.UnexpectedToken as problem:
        raise _unexpected(form, span, parser.accepts() or problem.expected) from None
    return tree.value if isinstance(tree, lark.Token) else tree  # type: ignore[no-any-return]


def _check_tokens(form: RawForm, dialect: Dialect) -> None:
    """Find what is wrong below the grammar: bad tokens, and parentheses that do not balance."""
    text = form.source.text
    opened = []
    for token in form.tokens:
        if token.kind == "(":
            opened.append(token)
            if len(opened) > MAX_NESTING:
                message = f"parentheses are nested more than {MAX_NESTING} deep"
                raise error("LIMIT3", message, form.span_of(token))
        elif token.kind == ")" and opened:
            opened.pop()
        elif token.kind == scanner.UNCLOSED_STRING:
            quote = Span(form.source, token.start, token.start + 1)
            raise error("SCANNER1", "this string is never closed", quote)
        elif token.kind == scanner.UNPRINTABLE:
            message = f"the control character U+{ord(token.value):04X} cannot stand here"
            raise syntax_error(message, form.span_of(token))
        elif token.kind in ("?", "$?") and dialect.strict_wildcards:
            if text[token.end : token.end + 1] in " \t\r\n\f()":
                continue
            message = f"a variable's name must begin with a letter, not `{text[token.end]}`"
            raise error("SCANNER2", message, Span(form.source, token.start, token.end + 1))
    if opened:
        raise syntax_error("this `(` is never closed", form.span_of(opened[0]))


def _unexpected(form: RawForm, found: Span, accepted: Collection[str]) -> CompileError:
    if not form.is_construct:
        return syntax_error(f"did not expect `{found.text}` here", found)
    message = f"did not expect `{found.text}` in this {form.word(1)}"
    for tokens, words in _EXPECTATIONS:
        if tokens.issubset(accepted):
            message = f"expected {words} in this {form.word(1)}, but found `{found.text}`"
            break
    code = _code(form, found, accepted)
    return error(code, message, found) if code else syntax_error(message, found)


def _code(form: RawForm, found: Span, accepted: Collection[str]) -> str | None:
    """CLIPS's code for a mistake in a construct's syntax, where it has one of its own."""
    before = [token for token in form.tokens if token.start < found.start]
    depth = sum((token.kind == "(") - (token.kind == ")") for token in before)
    match form.word(1):
        case "defglobal":
            return "EXPRNPSR2" if form.word(len(before) - 1) == "=" and depth == 1 else None
        case _ if len(before) == 2:
            return "CSTRCPSR2"
        case "defgeneric":
            return "GENRCPSR1"
        case "defclass" if form.word(len(before) - 1) == "is-a" and found.text == ")":
            return "INHERPSR4"
        case "defmethod" if depth == 3 and before[-1].kind == "(":
            return "GENRCPSR8"
        case "defmethod" if depth == 3:
            return "GENRCPSR13" if "SYMBOL" in accepted else "GENRCPSR10"
        case "defmethod":
            return "GENRCPSR7" if depth == 1 else "GENRCPSR9"
    return None
