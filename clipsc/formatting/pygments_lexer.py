"""The lexer `clips` of Pygments, which finds it by an entry point. Nothing else imports this."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, Final

from pygments.lexer import Lexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

_GAP: Final = re.compile(r";[^\r\n]*|[^;]+")
_HEADS: Final = frozenset({
    "declare", "salience", "auto-focus", "not", "and", "or", "exists", "forall", "logical", "test",
    "object", "slot", "multislot", "single-slot", "field", "multifield", "is-a", "import", "export",
    "message-handler", "default", "default-dynamic", "return", "break",
})  # fmt: skip
_WORDS: Final = {
    **dict.fromkeys(("=>", "then", "else", "do"), Keyword),
    **dict.fromkeys(("TRUE", "FALSE", "nil", "crlf"), Keyword.Constant),
    **dict.fromkeys(("<-", ":", "="), Operator),
}
_KINDS: Final = {
    **dict.fromkeys("()", Punctuation),
    **dict.fromkeys("&|~", Operator),
    **dict.fromkeys(("?name", "$?name", "?", "$?"), Name.Variable),
    **dict.fromkeys(("?*name*", "$?*name*"), Name.Variable.Global),
    "unclosed string": String,
}


class ClipsLexer(Lexer):  # type: ignore[misc]
    """Colours the tokens of the compiler's own scanner."""

    name = "CLIPS"
    url = "https://www.clipsrules.net/"
    aliases = ("clips",)
    filenames = ("*.clp", "*.fct")
    mimetypes = ("text/x-clips",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        # Pygments imports each plugin to look for any language, so these wait for a text.
        from clipsc_runtime.language.scanner import scan
        from clipsc_runtime.language.values import InstanceName

        from ..syntax.forms import CONSTRUCT_KEYWORDS
        from .names import CONTROL, is_built_in

        position, is_head, is_defined = 0, False, False
        for kind, value, start, end in scan(text):
            yield from _gap(text, position, start)
            word = text[start:end]
            if kind in _KINDS:
                colour = _KINDS[kind]
            elif isinstance(value, bytes):
                colour = String
            elif isinstance(value, InstanceName):
                colour = Name.Label
            elif not isinstance(value, str):
                colour = Number.Integer if isinstance(value, int) else Number.Float
            elif is_defined:
                colour = Name.Function
            elif not is_head:
                colour = _WORDS.get(word, Text)
            elif word in CONSTRUCT_KEYWORDS or word in CONTROL or word in _HEADS:
                colour = Keyword
            else:
                colour = Name.Builtin if is_built_in(word) else Name
            yield start, colour, word
            position, is_head, is_defined = end, kind == "(", is_head and word in CONSTRUCT_KEYWORDS
        yield from _gap(text, position, len(text))


def _gap(text: str, start: int, end: int) -> Iterator[tuple[int, Any, str]]:
    for found in _GAP.finditer(text, start, end):
        yield found.start(), Comment.Single if found[0][0] == ";" else Text.Whitespace, found[0]
