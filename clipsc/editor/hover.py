"""Says what the name under the mouse is."""

from __future__ import annotations

import os
from collections.abc import Iterator
from textwrap import dedent
from typing import Final

from lsprotocol import types

from clipsc_runtime.language.scanner import GLOBAL, MULTIFIELD_GLOBAL, Token

from ..building.compilation import EXTERNS
from ..shell.syntax_help import (
    ATTRIBUTES,
    CONDITIONS,
    CONSTRUCTS,
    Topic,
    builtin_topic,
    call_usage,
    kinds_taken,
)
from .cursor import Cursor
from .declarations import Declaration
from .documents import Document
from .features import Feature
from .loose_forms import symbol
from .markup import Markup
from .roles import PROCEDURES, QUERIES, Role, is_call
from .variables import variable_name
from .workspace import Workspace

_MOST_MEANINGS: Final = 8
_MOST_LINES: Final = 30
_MOST_CHARACTERS: Final = 3000


def _meanings(cursor: Cursor, word: Token) -> Iterator[Declaration | Topic | None]:
    names, name = cursor.names, symbol(word)
    form, role, position = cursor.levels[-1]
    own = names.part.declarations if names.part else []
    variable, _, slot = variable_name(word).partition(":")
    members = (*own, *(each for one in own for each in one.slots))
    if declared := [one for one in members if one.span and one.span.start == word.start]:
        yield from declared
    elif word.kind in (GLOBAL, MULTIFIELD_GLOBAL):
        yield names.find(word.word, "defglobal")
    elif slot:
        yield from (one for one in cursor.slots_read(variable) if one.name == slot)
    elif not name:
        return
    elif position == 0:
        yield from _head_meanings(cursor, name)
    elif is_call(role, form) and form.head == "send" and position == 2:
        yield from (one for one in cursor.handlers(form) if one.name == name)
    elif role is Role.QUERY_VARIABLE:
        yield names.find(name, QUERIES[cursor.levels[-3].form.head])
    elif role is Role.PORT:
        yield names.find(name, "defmodule", *form.words[:2])
    elif (
        role is Role.RESTRICTION
        or form.head in ("is-a", "allowed-classes", "defmessage-handler")
        or form.word(position - 1) == "of"
    ):
        yield names.find(name, "defclass")
    elif is_call(role, form) and form.head in names.builtins:
        yield names.find(name, *kinds_taken(form.head))
    elif role is Role.TOP and name == "=>":
        yield CONSTRUCTS["defrule"]


def _head_meanings(cursor: Cursor, name: str) -> Iterator[Declaration | Topic | None]:
    names, (form, role, _) = cursor.names, cursor.levels[-1]
    if is_call(role, form):
        found = names.find(name, "deffunction", "defgeneric")
        if found and found.kind != "defmethod":
            yield found
        if found and found.kind != "deffunction":
            yield from names.methods(found)
        if name in names.builtins and not (found and found.kind == "deffunction"):
            yield builtin_topic(names.builtins[name])
    elif role is Role.TOP:
        yield CONSTRUCTS[name]
    elif role is Role.SLOT:
        yield from (one for one in cursor.slots_within(cursor.levels[-2]) if one.name == name)
    elif role in (Role.CONDITION, Role.PROPERTY) and name in CONDITIONS:
        yield CONDITIONS[name]
    elif role in (Role.CONDITION, Role.FACT):
        yield names.find(name, "deftemplate")
    elif role in (Role.MEMBER, Role.ATTRIBUTE, Role.PORT, Role.PROPERTY):
        yield ATTRIBUTES.get(name)


def _definition(one: Declaration) -> str:
    """The text of a declaration, or its beginning. A procedure is shown without its actions."""
    assert one.span is not None
    form, text = one.form, one.span.source.text
    end = form.forms[0].end if one.kind in PROCEDURES and form.forms else form.end
    margin = text[text.rfind("\n", 0, form.start) + 1 : form.start]
    whole = dedent(margin * margin.isspace() + text[form.start : end])
    shown = "\n".join(whole[:_MOST_CHARACTERS].split("\n")[:_MOST_LINES])
    return shown + " ...)" * (shown != whole or end < form.end)


def _describe(markup: Markup, one: Declaration) -> None:
    subject = f"{one.kind} of {one.owner}" if one.owner else one.kind
    if one.span is None:
        markup.code(one.name)
        markup.text(f"A predefined {subject}." if one.system else "A fact with no deftemplate.")
    elif one.span.source.name == EXTERNS:
        markup.code(call_usage(one.name, *one.parameters))
        markup.text("An extern: a function that Python supplies.")
    else:
        markup.code(_definition(one))
        source = one.span.source
        place = f"{os.path.basename(source.name)}:{source.position(one.span.start)[0]}"
        is_plain = one.module in ("MAIN", one.name)
        markup.text(f"{subject}{'' if is_plain else f' in {one.module}'}, from {place}")


def hover(
    workspace: Workspace, document: Document, params: types.HoverParams
) -> types.Hover | None:
    cursor = Cursor(workspace, document, params.position, on=True)
    if cursor.word is None or cursor.is_in_text or not cursor.levels:
        return None
    markup = Markup(workspace, "hover.content_format")
    for meaning in list(filter(None, _meanings(cursor, cursor.word)))[:_MOST_MEANINGS]:
        if isinstance(meaning, Declaration):
            _describe(markup, meaning)
            continue
        markup.code(meaning.usage)
        markup.text(meaning.summary, has_code=True)
        if meaning.example:
            markup.code(meaning.example)
    content, word = markup.content(), document.positions.range(cursor.word.start, cursor.word.end)
    return None if content is None else types.Hover(content, word)


FEATURES: Final = [Feature(types.TEXT_DOCUMENT_HOVER, hover)]
