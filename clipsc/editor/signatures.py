"""Shows the parameters of the call that is being typed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from lsprotocol import types

from ..shell.syntax_help import builtin_topic, call_usage, parameters_of
from .cursor import Cursor, Level
from .declarations import Declaration
from .documents import Document
from .features import Feature
from .markup import Markup, capability
from .roles import is_call
from .workspace import Workspace

_MOST: Final = 50  # signatures, and parameters in each
_KEYWORDS: Final = ("then", "else", "do", "catch", "of", "to")


class _Signature(NamedTuple):
    """The `label` is a `(`, the `name` and the parameters with spaces between, and what is left."""

    label: str
    name: str
    parameters: Sequence[str]
    summary: str
    active: int  # beyond the parameters if the call has too many arguments
    is_builtin: bool = False


def _declared(name: str, one: Declaration, given: int) -> _Signature:
    parameters = one.parameters[:_MOST]
    if one.kind == "accessor":
        parameters = ["$?value"] * one.name.startswith("put-")
    if parameters and parameters[-1].lstrip("( ").startswith("$?"):
        given = min(given, len(parameters) - 1)
    return _Signature(call_usage(name, *parameters), name, parameters, one.comment, given)


def _active(parameters: Sequence[str], level: Level) -> int:
    """The parameter of a built-in that the cursor is at, going by its keywords and repeats."""
    bare = [parameter.strip("[]") for parameter in parameters]
    keywords = {word: at for at, word in enumerate(bare) if word in _KEYWORDS}
    at = 0
    for position in range(1, level.position):
        if keywords.get(level.form.word(position), -1) >= at:
            at = keywords[level.form.word(position)] + 1
            continue
        if at < len(bare) and bare[at] in keywords and parameters[at].startswith("["):
            at += 1 if parameters[at].endswith("]") else 2
        if at < len(bare) and not bare[at].endswith("..."):
            at += 1
    return at


def _signatures(cursor: Cursor, level: Level) -> Iterator[_Signature]:
    names, (form, _, position) = cursor.names, level
    if form.head == "send" and position > 2:
        handlers = [one for one in cursor.handlers(form) if one.name == form.word(2)]
        for one in handlers:
            if not one.system:
                yield _declared(f"send {one.owner} {one.name}", one, position - 3)
        if any(not one.system for one in handlers):
            return
    found = names.find(form.head, "deffunction", "defgeneric")
    if found and found.kind == "deffunction":
        yield _declared(form.head, found, position - 1)
        return
    for method in names.methods(found) if found else ():
        yield _declared(form.head, method, position - 1)
    if builtin := names.builtins.get(form.head):
        parameters, topic = parameters_of(builtin), builtin_topic(builtin)
        active = _active(parameters, level)
        yield _Signature(topic.usage, form.head, parameters, topic.summary, active, True)


def _information(workspace: Workspace, one: _Signature) -> types.SignatureInformation:
    def width(text: str) -> int:
        return len(text.encode("utf-16-le", "replace")) // 2

    wishes = "signature_help.signature_information"
    by_offset = capability(workspace, f"{wishes}.parameter_information.label_offset_support")
    parameters, end = [], 1 + width(one.name)
    for parameter in one.parameters:
        start, end = end + 1, end + 1 + width(parameter)
        parameters.append(types.ParameterInformation((start, end) if by_offset else parameter))
    markup = Markup(workspace, f"{wishes}.documentation_format")
    markup.text(one.summary, has_code=one.is_builtin)
    has_own = capability(workspace, f"{wishes}.active_parameter_support")
    active = one.active if has_own else None
    return types.SignatureInformation(one.label, markup.content(), parameters, active)


def signature_help(
    workspace: Workspace, document: Document, params: types.SignatureHelpParams
) -> types.SignatureHelp | None:
    cursor = Cursor(workspace, document, params.position)
    calls = (one for one in reversed(cursor.levels) if one.position and is_call(one.role, one.form))
    level = next(calls, None)
    if level is None or (cursor.is_in_text and cursor.word is None):
        return None
    found = list(_signatures(cursor, level))[:_MOST]
    if not found:
        return None
    best = next((at for at, one in enumerate(found) if one.active < len(one.parameters)), 0)
    shown = [_information(workspace, one) for one in found]
    return types.SignatureHelp(shown, best, found[best].active)


FEATURES: Final = [
    Feature(
        types.TEXT_DOCUMENT_SIGNATURE_HELP,
        signature_help,
        types.SignatureHelpOptions(trigger_characters=[" "], retrigger_characters=[")"]),
    )
]
