"""What one text declares, as it is written now, whether or not it would pass a check."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Final, NamedTuple

from clipsc_runtime.language.scanner import GLOBAL, Token, scan
from clipsc_runtime.language.values import text_of

from ..syntax.forms import CONSTRUCT_KEYWORDS
from ..syntax.parser import KEYWORDS
from ..syntax.source import Source, Span
from .loose_forms import Form, Item, TopForm, symbol, top_forms

HANDLER: Final = "defmessage-handler"
SLOT_KEYWORDS: Final = [word for word, terminal in KEYWORDS.items() if terminal == "SLOT_KEYWORD"]
_MOST_TEXTS: Final = 2000


@dataclass(eq=False, slots=True)
class Declaration:
    """A construct, a global or a slot. One that is predefined or implied has no `span`.

    A handler is named by its message, and its `owner` is its class, as a slot's is.
    """

    kind: str
    name: str
    span: Span | None = None  # of its name
    written: TopForm | Form | None = None
    owner: str = ""
    system: bool = False
    module: str = "MAIN"

    @property
    def form(self) -> Form:
        return self.written.form if isinstance(self.written, TopForm) else self.written or Form(0)

    def text(self, item: Item) -> str:
        return self.span.source.text[item.start : item.end] if self.span else ""

    @property
    def comment(self) -> str:
        for item in self.form.items[2:5] if self.kind != "defglobal" else ():
            if isinstance(item, Form):
                break
            if isinstance(item.value, bytes):
                return text_of(item.value)
        return ""

    @property
    def parameters(self) -> list[str]:
        """Those of a function, a method or a handler, as they are written."""
        lists = self.form.forms[:1]
        return [" ".join(self.text(item).split()) for form in lists for item in form.items]

    @property
    def slots(self) -> list[Declaration]:
        """The slots that a template or a class itself has."""
        if self.span is None or self.kind not in ("deftemplate", "defclass"):
            return []
        return [
            Declaration(
                "slot", form.word(1), _span(self.span.source, form.items[1]), form, self.name
            )
            for form in self.form.walk()  # One that lacks its `)` holds the next.
            if form.head in SLOT_KEYWORDS and form.word(1)
        ]


class Part(NamedTuple):
    """A top-level form, and the module that is current in it, if the text has named one."""

    top: TopForm
    module: str | None
    declarations: list[Declaration]


_read: dict[str, tuple[Source, list[Part]]] = {}  # the latest text of each name


def parts_of(source: Source) -> list[Part]:
    known = _read.get(source.name)
    if known is None or known[0] is not source:
        if len(_read) >= _MOST_TEXTS:
            _read.clear()
        known = _read[source.name] = source, list(_parts(source))
    return known[1]


def _span(source: Source, item: Item) -> Span:
    return Span(source, item.start, item.end)


def _parts(source: Source) -> Iterator[Part]:
    module = None
    for top in top_forms(source.text):
        tokens = list(islice(scan(source.text, top.start + 1, top.stop), 3))
        kind, name, message = [*map(symbol, tokens), "", "", ""][:3]
        declared = []
        if kind in ("defglobal", "defmodule", "set-current-module"):
            module = name or module
        if kind == "defglobal":
            declared = list(_globals(source, top.form))
        elif kind in CONSTRUCT_KEYWORDS and name:
            home, _, bare = name.rpartition("::")
            module = home or module
            if kind == HANDLER and message:
                declared = [Declaration(kind, message, _span(source, tokens[2]), top, bare)]
            elif kind != HANDLER and bare:
                declared = [Declaration(kind, bare, _span(source, tokens[1]), top)]
        yield Part(top, module, declared)


def _globals(source: Source, form: Form) -> Iterator[Declaration]:
    for at, (name, sign) in enumerate(pairwise(form.items)):
        if isinstance(name, Token) and name.kind == GLOBAL and symbol(sign) == "=":
            assignment = Form(name.start)
            assignment.items = form.items[at : at + 3]
            assignment.end = assignment.items[-1].end
            yield Declaration("defglobal", name.word, _span(source, name), assignment)
