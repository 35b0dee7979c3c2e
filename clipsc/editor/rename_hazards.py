"""Finds the places where a program may use a name in a way that the index cannot follow."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from typing import Final

from clipsc_runtime.language import scanner
from clipsc_runtime.language.values import text_of

from ..lints.survey import calls
from ..semantics import tree
from ..semantics.resolutions import SLOT
from ..syntax.source import Span
from .index import Index
from .late_names import FUNCTION, word_of
from .mentions import VARIABLE, Mention, holds, start_of

_OF_FACTS: Final = ("deftemplate", SLOT)
_BEGINS, _ENDS = r'(?<![^\s()&|~":])', r'(?![^\s()&|~"\\;<])'


def where(span: Span) -> str:
    return f"{os.path.basename(span.source.name)}:{span.source.position(span.start)[0]}"


def _spelling(kind: str, name: str) -> re.Pattern[str]:
    """Finds the name in text, as a thing of this kind may be written there."""
    word = re.escape(name)
    if kind == VARIABLE:
        return re.compile(rf"\?{word}(?:(?=:|-index)|{_ENDS})")
    return re.compile(rf"{_BEGINS}{word}{_ENDS}" + rf"|\?\*{word}\*" * (kind == "defglobal"))


def _may_make(node: tree.Node, name: str) -> bool:
    """Whether a call may join its constants and other pieces to this name."""
    if not isinstance(node, tree.BuiltinCall) or not calls(node, "sym-cat", "str-cat"):
        return False
    pieces = [word_of(one) for one in node.arguments]
    shape = "".join(re.escape(one.rpartition("::")[2]) if one else ".*" for one in pieces)
    return any(pieces) and bool(re.fullmatch(re.sub(r"(\.\*)+", ".*", shape), name))


def _data(index: Index, name: str) -> Iterator[tuple[Span, str]]:
    """The symbols and strings that hold a name, and are neither resolved nor only printed."""
    named = {start_of(one.word) for one in index.mentions.by_start.values()}
    forms = [one.form for one in index.program.written]
    named.update(start_of(said.span) for one in forms if (said := getattr(one, "comment", None)))
    spans = [form.span for form in forms] + [Span(s, 0, len(s.text)) for s in index.data_files]
    for source, start, end in spans:
        if source.text.find(name, start, end) < 0:
            continue
        for token in scanner.scan(source.text, start, end):
            if token.kind == scanner.CONSTANT and type(token.value) in (str, bytes):
                at, text = (source.name, token.start), text_of(token.value)
                if name in text and at not in named and at not in index.late.printed:
                    yield Span(source, token.start, token.end), text


def _in_errors(index: Index, found: Sequence[Mention], name: str) -> Iterator[str]:
    """The checker may have passed over any part of a form with an error."""
    errors = [one.span for one in index.program.diagnostics if one.severity == "error" and one.span]
    forms = [span for span, _, _ in index.program.refused]
    for error in errors:
        if not any(holds(form, start_of(error)) for form in forms):  # unbalanced: of unsure extent
            text = error.source.text
            end = text.find("\n(def", error.end)
            start = text.rfind("\n(def", 0, error.start + 4) + 1
            forms.append(Span(error.source, start, len(text) if end < 0 else end))
    kind = found[0].kind
    for one in index.program.diagnostics:
        if one.lacks == (kind, name) and one.span and not any(each.defines for each in found):
            yield f"its definition is missing, as the error at {where(one.span)} says"
    for form in forms:
        if _is_local(found):
            if holds(form, start_of(found[0].span)):
                yield f"the form at {where(form)} has an error; mend that first"
            continue
        for token in scanner.scan(form.source.text, form.start, form.end):
            word = Span(form.source, token.start, token.end)
            if type(token.value) is not bytes and _spelling(kind, name).search(word.text):
                start = word.start + word.text.rindex(name)
                if (form.source.name, start) not in index.mentions.by_start:
                    yield f"`{name}` at {where(word)} is in a form with an error; mend that first"


def _is_local(found: Sequence[Mention]) -> bool:
    """Whether it is a variable that no text can reach, as it can a command's."""
    return found[0].kind == VARIABLE and not hasattr(found[0].meanings[0], "kind")


def _in_files(index: Index, kind: str, name: str) -> Iterator[str]:
    for one in index.program.written:
        if one.unread:
            yield f"the file that is loaded at {where(one.form.span)} is unknown or unreadable"
    saved = {function for function, _ in index.late.files}
    for function, node in index.unread:
        is_own = word_of(node) is not None and function.replace("load", "save") in saved - {
            function
        }
        if function.endswith("-instances") or is_own and "-" in function:
            continue
        if kind in _OF_FACTS or not function.endswith("-facts"):
            yield f"the file that `{function}` reads at {where(node.span)} is unknown or unreadable"
    if kind == FUNCTION or kind == "defglobal":
        for source in index.instance_files:
            if _spelling(kind, name).search(source.text):
                yield f"{os.path.basename(source.name)} may use `{name}`"


def _in_other_programs(index: Index, found: Sequence[Mention]) -> Iterator[str]:
    """A file nearby that loads or needs one which is to change is of another program."""
    kind, name = found[0].kind, found[0].span.text
    defining = [one for one in found if one.defines] or found
    changed = {one.span.source.name for one in defining}
    names = "|".join(re.escape(os.path.basename(path)) for path in changed)
    loading = re.compile(rf'^[^;\n]*\((?:load|batch)\*?\s+"?(?:[^"\n]*[/\\])?(?:{names})[")]', re.M)
    for source in index.neighbours(changed):
        if _spelling(kind, name).search(source.text) and (
            loading.search(source.text) or changed.intersection(index.files_with(source))
        ):
            other = os.path.basename(source.name)
            yield f"{other} may use it too, but is of another program with the same file"


def _in_values(index: Index, kind: str, name: str, is_new: bool) -> Iterator[str]:
    spelling, late = _spelling(kind, name), index.late
    for part in tree.walk(*late.texts):
        if spelling.search(word_of(part) or ""):
            yield f"`{name}` is in text that is run as code, at {where(part.span)}"
    open_texts = [one for one in late.texts if not isinstance(one, tree.Constant)]
    users = [*late.computed.get(kind, ()), *open_texts]
    if not users:
        return
    user = where(users[0].span)
    for part in index.parts:
        if start_of(part.span) not in late.printed and _may_make(part, name):
            yield f"`{name}` may be put together at {where(part.span)}, and used at {user}"
    for span, text in _data(index, name):
        is_code = open_texts and not is_new and re.search("[(?]", text) and spelling.search(text)
        if is_code or text.rpartition("::")[2] == name:
            yield f"`{name}` at {where(span)} is a value that may be taken for a name at {user}"


def hazards(index: Index, found: Sequence[Mention], new: str | None) -> Iterator[str]:
    """Reasons not to rename what these mention: for the old name, or else for a `new` one."""
    kind, name = found[0].kind.replace("defgeneric", FUNCTION), new or found[0].span.text
    if new is None:
        yield from _in_errors(index, found, name)
        meanings = {meaning for one in found for meaning in one.meanings}
        for word, candidates in index.mentions.doubtful:
            if meanings.intersection(candidates):
                owners = " or ".join(f"`{one.owner}`" for one in candidates)
                yield f"`{name}` at {where(word)} may be that of {owners}"
    if not _is_local(found):
        yield from _in_other_programs(index, found) if new is None else ()
        yield from _in_files(index, kind, name)
        yield from _in_values(index, kind, name, new is not None)
