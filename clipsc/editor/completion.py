"""The names that fit at the cursor."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from lsprotocol import types
from lsprotocol.types import CompletionItemKind as Kind

from clipsc_runtime.language.scanner import CONSTANT
from clipsc_runtime.objects.handlers import ROLES

from ..semantics.attributes import ALLOWED, CONSTRAINT_ATTRIBUTES, TYPES_BY_NAME
from ..semantics.classes import CLASS_OPTIONS
from ..semantics.facets import FACET_CHOICES, FACETS
from ..semantics.modules import PORTABLE
from ..shell.syntax_help import CONDITIONS, CONSTRUCTS, GROUPS, kinds_taken, words_taken
from .cursor import Cursor, Level
from .declarations import HANDLER, Declaration
from .documents import Document
from .features import Feature
from .markup import capability
from .roles import QUERIES, Role, arrow_of, is_call
from .workspace import Workspace

_MOST: Final = 600  # items in an answer; the editor asks again as the word grows
_KINDS: Final = {
    "deftemplate": Kind.Struct,
    "defclass": Kind.Class,
    "defmodule": Kind.Module,
    "deffunction": Kind.Function,
    "defgeneric": Kind.Function,
    "defmethod": Kind.Function,
    "slot": Kind.Field,
    "accessor": Kind.Method,
    HANDLER: Kind.Method,
}
_SNIPPETS: Final = {
    "defrule": "${1:name}\n\t$2\n\t=>\n\t$0",
    "deftemplate": "${1:name}\n\t(slot ${2:name})$0",
    "deffacts": "${1:name}\n\t$0",
    "defglobal": "?*${1:name}* = $0",
    "deffunction": "${1:name} ($2)\n\t$0",
    "defmethod": "${1:name} ($2)\n\t$0",
    "defclass": "${1:NAME} (is-a ${2:USER})\n\t$0",
    HANDLER: "${1:CLASS} ${2:message} ($3)\n\t$0",
}
_KEYWORDS_IN: Final = {
    "if": ("then", "else"),
    "while": ("do",),
    "loop-for-count": ("do",),
    "try": ("catch",),
    "printout": ("t", "crlf", "tab"),
}


class Offer(NamedTuple):
    name: str
    kind: Kind
    detail: str = ""


def _keywords(words: Iterable[str]) -> list[Offer]:
    return [Offer(word, Kind.Keyword) for word in words]


def _offers(declarations: Iterable[Declaration]) -> list[Offer]:
    return [
        Offer(
            one.name,
            _KINDS.get(one.kind, Kind.Reference),
            f"{one.kind} of {one.owner}" if one.owner else one.kind,
        )
        for one in declarations
    ]


def _named(cursor: Cursor, *kinds: str) -> list[Offer]:
    return _offers(cursor.names.visible(*kinds))


def _functions(cursor: Cursor) -> list[Offer]:
    builtins = sorted(cursor.names.builtins.items())
    return _named(cursor, "deffunction", "defgeneric") + [
        Offer(name, Kind.Function, one.summary) for name, one in builtins if name[0] != "("
    ]


def _constructs() -> list[Offer]:
    return [Offer(name, Kind.Keyword, topic.summary) for name, topic in CONSTRUCTS.items()]


def _variables(cursor: Cursor) -> list[Offer]:
    sigil = "$?" if cursor.written.startswith("$") else "?"
    variable, colon, _ = cursor.written.removeprefix(sigil).partition(":")
    if colon and cursor.written.startswith(sigil):
        slots = _offers(cursor.slots_read(variable))
        return [slot._replace(name=f"{sigil}{variable}:{slot.name}") for slot in slots]
    return [
        *(Offer(sigil + name, Kind.Variable) for name in cursor.variables),
        *(
            Offer(f"{sigil}*{one.name}*", Kind.Variable, one.kind)
            for one in cursor.names.visible("defglobal")
        ),
    ]


def _not_given(offers: list[Offer], outer: Level, own: Level) -> list[Offer]:
    """Without the heads of the forms beside the cursor's, which it holds if it lacks its `)`."""
    given = {form.head for form in outer.form.forms + own.form.forms if form is not own.form}
    return [offer for offer in offers if offer.name not in given]


def _heads(cursor: Cursor) -> list[Offer]:
    """What can follow an opening parenthesis."""
    own = cursor.levels[-1]
    if own.role is Role.TOP:
        return _constructs() + _functions(cursor)
    outer, in_class = cursor.levels[-2], cursor.levels[0].form.head == "defclass"
    match own.role:
        case Role.CONDITION:
            words = [*GROUPS, "test", "object"]
            if outer.form.word(outer.position - 1) == "<-":
                words = ["object"]
            elif outer.role is Role.TOP and outer.form.forms[0] is own.form:
                words.append("declare")
            keywords = [Offer(word, Kind.Keyword, CONDITIONS[word].summary) for word in words]
            return _named(cursor, "deftemplate") + keywords
        case Role.FACT:
            return _named(cursor, "deftemplate")
        case Role.SLOT:
            keywords = _keywords(("is-a", "name") if outer.form.head == "object" else ())
            return _not_given(_offers(cursor.slots_within(outer)) + keywords, outer, own)
        case Role.MEMBER:
            once = _keywords(("is-a", *CLASS_OPTIONS) if in_class else ())
            slots = ("slot", "multislot", *["message-handler"] * in_class)
            return _keywords(slots) + _not_given(once, outer, own)
        case Role.ATTRIBUTE:
            words = [
                *CONSTRAINT_ATTRIBUTES,
                *(FACETS if in_class else ("default", "default-dynamic")),
            ]
            if not outer.form.head.startswith("multi"):
                words.remove("cardinality")
            return _not_given(_keywords(words), outer, own)
        case Role.PROPERTY:
            return _not_given(_keywords(("salience", "auto-focus")), outer, own)
        case Role.PORT:
            return _keywords(("import", "export"))
        case Role.CASE:
            return _keywords(("case", "default"))
        case Role.CALL:
            return _functions(cursor)
    return []


def _allowed(slots: Iterable[Declaration], name: str) -> list[Offer]:
    return [
        Offer(slot.text(item), Kind.EnumMember, f"value of {name}")
        for slot in slots
        if slot.name == name
        for form in slot.form.forms
        if form.head in ALLOWED
        for item in form.items[1:]
        if getattr(item, "kind", "") == CONSTANT
    ]


def _arguments(cursor: Cursor, level: Level) -> list[Offer]:
    """What can follow the name of a function."""
    form, _, position = level
    head = form.head
    if head == "send" and position == 2:
        return _offers(cursor.handlers(form))
    if head.endswith("make-instance") and form.word(position - 1) == "of":
        return _offers(one for one in cursor.names.visible("defclass") if not one.system)
    words = _keywords(_KEYWORDS_IN.get(head, ()))
    if head.removeprefix("active-") == "make-instance" and "of" not in form.words:
        words = _keywords(["of"])
    if head in cursor.names.builtins:
        words += _keywords(words_taken(head)) + _named(cursor, *kinds_taken(head))
    return words + _variables(cursor)


def _in_construct(cursor: Cursor, level: Level) -> list[Offer]:
    """What can stand directly in a construct."""
    form, _, position = level
    if position == 1:
        kinds = {HANDLER: "defclass", "defglobal": "defmodule", "defmethod": "defgeneric"}
        return _named(cursor, kinds[form.head]) if form.head in kinds else []
    if form.head == HANDLER and position == 3:
        return _keywords(ROLES)
    if form.head == "defrule" and (arrow_of(form) or cursor.offset) >= cursor.offset:
        return []
    has_body = form.head in ("defrule", "defglobal", "deffunction", "defmethod", HANDLER)
    return _variables(cursor) if has_body and position > 2 else []


def _values(cursor: Cursor) -> list[Offer]:
    """What can stand after the first item of a form."""
    level = form, role, position = cursor.levels[-1]
    head = form.head
    if is_call(role, form):
        return _arguments(cursor, level)
    match role:
        case Role.TOP:
            return _in_construct(cursor, level)
        case Role.SLOT | Role.MEMBER if head == "is-a":
            return _named(cursor, "defclass")
        case Role.SLOT:
            return _allowed(cursor.slots_within(cursor.levels[-2]), head) + _variables(cursor)
        case Role.MEMBER:
            return _keywords(CLASS_OPTIONS.get(head, ()))
        case Role.ATTRIBUTE if head == "type":
            return _keywords([*TYPES_BY_NAME, "?VARIABLE"])
        case Role.ATTRIBUTE if head.startswith("default"):
            slot = cursor.levels[-2].form
            owners = cursor.names.part.declarations if cursor.names.part else []
            allowed = _allowed((each for one in owners for each in one.slots), slot.word(1))
            return (
                allowed + _keywords(("?NONE", "?DERIVE") * (head == "default")) + _variables(cursor)
            )
        case Role.ATTRIBUTE if head != "allowed-classes":
            return _keywords(FACET_CHOICES.get(head, ()))
        case Role.ATTRIBUTE | Role.RESTRICTION:
            return _named(cursor, "defclass")
        case Role.INSTANCE:
            return (
                _named(cursor, "defclass") if form.word(position - 1) == "of" else _keywords(["of"])
            )
        case Role.QUERY_VARIABLE:
            return _named(cursor, QUERIES[cursor.levels[-3].form.head])
        case Role.PROPERTY if head == "auto-focus":
            return _keywords(("TRUE", "FALSE"))
        case Role.PORT:
            position -= head == "import"
            if not position:
                return _named(cursor, "defmodule")
            return _keywords(("?ALL", "?NONE", *(PORTABLE if position == 1 else ())))
        case Role.PARAMETERS | Role.QUERY_SET:
            return []
    return _variables(cursor)


def _fitting(cursor: Cursor) -> list[Offer]:
    if cursor.is_in_text:
        return []
    if not cursor.levels:
        return [offer._replace(name=f"({offer.name}") for offer in _constructs()]
    level = cursor.levels[-1]
    offers = _values(cursor) if level.position or level.role is Role.LOOP_RANGE else _heads(cursor)
    if cursor.written.startswith(("?", "$")):
        return [offer for offer in offers if offer.name[0] == cursor.written[0]]
    return [] if cursor.written == ":" else offers


def _snippet(cursor: Cursor, name: str) -> str | None:
    """The outline of a construct, if nothing of it is written but its keyword."""
    body = _SNIPPETS.get(name.removeprefix("("))
    if body is None or not cursor.levels:
        return body and f"{name} {body})"
    form, role, position = cursor.levels[-1]
    if role is not Role.TOP or position or len(form.items) > bool(cursor.word):
        return None
    return f"{name} {body}{'' if form.is_closed else ')'}"


def complete(
    workspace: Workspace, document: Document, params: types.CompletionParams
) -> types.CompletionList:
    cursor, unique = Cursor(workspace, document, params.position), dict[str, Offer]()
    for offer in _fitting(cursor):
        unique.setdefault(offer.name, offer)
    offers, word = list(unique.values()), cursor.word
    start, end = (word.start, word.end) if word else (cursor.offset, cursor.offset)
    if len(offers) > _MOST:
        typed = cursor.text[start : cursor.offset].lower()
        offers = [offer for offer in offers if typed in offer.name.lower()]
        offers.sort(key=lambda offer: not offer.name.lower().startswith(typed))
    replaced = document.positions.range(start, end)
    snippets = capability(workspace, "completion.completion_item.snippet_support")
    items = []
    for rank, (name, kind, detail) in enumerate(offers[:_MOST]):
        snippet = _snippet(cursor, name) if snippets and kind is Kind.Keyword else None
        item = types.CompletionItem(
            name.removeprefix("("),
            kind=kind,
            detail=detail or None,
            sort_text=f"{rank:03}",
            text_edit=types.TextEdit(replaced, snippet or name),
            insert_text_format=types.InsertTextFormat.Snippet if snippet else None,
        )
        items.append(item)
    return types.CompletionList(is_incomplete=len(unique) > _MOST, items=items)


FEATURES: Final = [
    Feature(
        types.TEXT_DOCUMENT_COMPLETION,
        complete,
        types.CompletionOptions(trigger_characters=["(", "?", ":"]),
    )
]
