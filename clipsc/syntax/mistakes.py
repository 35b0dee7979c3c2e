"""Words the mistakes in a form's syntax, under the codes that CLIPS has for them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Final

from clipsc_runtime.language import scanner
from clipsc_runtime.language.dialects import Dialect

from .forms import MAX_NESTING, RawForm, depth_change
from .source import CompileError, Diagnostic, Span, error, syntax_error, warning

_ALWAYS_SOUND: Final = frozenset({scanner.CONSTANT, scanner.VARIABLE, scanner.GLOBAL})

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


def check_tokens(form: RawForm, dialect: Dialect) -> None:
    """Find what is wrong below the grammar: bad tokens, and parentheses that do not balance."""
    text = form.source.text
    opened = []
    for token in form.tokens:
        if token.kind in _ALWAYS_SOUND:
            continue
        if token.kind == "(":
            opened.append(token)
            if len(opened) > form.source.nesting:
                if len(opened) > MAX_NESTING:
                    message = f"parentheses are nested more than {MAX_NESTING} deep"
                    raise error("LIMIT3", message, form.span_of(token))
                form.source.nesting = len(opened)
        elif token.kind == ")" and opened:
            opened.pop()
        elif token.kind == scanner.UNCLOSED_STRING:
            quote = Span(form.source, token.start, token.start + 1)
            raise error("SCANNER1", "this string is never closed", quote)
        elif token.kind == scanner.UNPRINTABLE:
            message = f"the control character U+{ord(token.word):04X} cannot stand here"
            raise syntax_error(message, form.span_of(token))
        elif token.kind in ("?", "$?") and dialect.strict_wildcards:
            if text[token.end : token.end + 1] in " \t\r\n\f()":
                continue
            message = f"a variable's name must begin with a letter, not `{text[token.end]}`"
            raise error("SCANNER2", message, Span(form.source, token.start, token.end + 1))
    if opened:
        raise syntax_error("this `(` is never closed", form.span_of(opened[0]))


def overflowing_integers(form: RawForm) -> Iterator[Diagnostic]:
    """A warning for each integer that the scanner had to cut to the nearest one of 64 bits."""
    for token in form.tokens:
        if type(token.value) is int and scanner.overflows(token, form.source.text):
            span = form.span_of(token)
            message = f"{span.text} does not fit 64 bits, and is read as {token.value!s}"
            yield warning("SCANNER1", message, span)


def unexpected(form: RawForm, found: Span, accepted: Collection[str]) -> CompileError:
    """The error for a token where the parser could only have taken the `accepted` terminals."""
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
    depth = sum(map(depth_change, before))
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
