"""Renames something throughout a program, if that keeps the program's meaning."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Final

from lsprotocol import types

from clipsc_runtime.formats.fact_text import RESERVED_RELATIONS
from clipsc_runtime.language import scanner
from clipsc_runtime.language.declarations import builtins_of

from ..formatting.names import is_built_in
from ..semantics.resolutions import SLOT, Named
from ..syntax.forms import CONSTRUCT_KEYWORDS
from ..syntax.source import CompileError, Source, Span
from .documents import Document
from .features import Feature, Refusal
from .index import Index, index_of
from .mentions import VARIABLE, Mention, Start, start_of
from .navigation import cursor_of
from .rename_hazards import hazards, where
from .workspace import Workspace

_FUNCTIONS: Final = ("deffunction", "defgeneric")
_RENAMED: Final = (
    *_FUNCTIONS, "deftemplate", "defrule", "defglobal", "deffacts", "definstances", SLOT, VARIABLE,
)  # fmt: skip
_NO_RELATIONS: Final = {*RESERVED_RELATIONS, "declare", "initial-fact"}


def _refusal(found: Sequence[Mention], reason: str) -> Refusal:
    return Refusal(f"`{found[0].span.text}` cannot be renamed: {reason}")


def _index(workspace: Workspace, document: Document) -> Index:
    try:
        return index_of(workspace, document)
    except CompileError as problem:
        reason = problem.diagnostics[0].message
        raise Refusal(f"nothing can be renamed until the settings are mended: {reason}") from None


def _target(index: Index, cursor: Start) -> tuple[Mention, list[Mention]]:
    """The mention at the cursor and all that go with it, unless no new name would do."""
    here = index.mentions.at(cursor)
    is_on_name = here is not None and here.span.start <= cursor[1] <= here.span.end
    if not is_on_name and (candidates := index.mentions.candidates_at(cursor)):
        owners = " or ".join(f"`{one.owner}`" for one in candidates)
        raise Refusal(f"`{candidates[0].name}` cannot be renamed: it may be that of {owners}")
    if here is None:
        raise Refusal("there is no template, slot, rule, function, global or variable here")
    found = index.mentions.meaning(*here.meanings)
    if reason := _fixed(index, found) or next(hazards(index, found, None), None):
        raise _refusal(found, reason)
    return here, found


def _fixed(index: Index, found: Sequence[Mention]) -> str | None:
    """Why a name is not the program's own to change."""
    kind, name, program = found[0].kind, found[0].span.text, index.program
    is_defined = any(one.defines for one in found)
    if kind not in _RENAMED:
        return f"renaming a {kind.removeprefix('def')} is not supported"
    is_given = kind == VARIABLE and name in ("self", "current-argument")
    if name in ("initial-fact", "initial-object") or is_given and not is_defined:
        return "CLIPS gives it that name"
    if kind == "defgeneric" and name in builtins_of(program.dialect):
        return "it overloads the built-in function"
    for meaning in found[0].meanings if kind == "deffunction" else ():
        assert isinstance(meaning, Named)
        if getattr(program.catalog.modules[meaning.owner].tables[kind].get(name), "extern", False):
            return "it is an extern, which Python supplies by that name"
    return None


def _bare(found: Sequence[Mention], typed: str) -> str:
    """A new name without the `?` or the stars that it may be typed with."""
    kind, name = found[0].kind, typed.strip()
    if kind == VARIABLE:
        name = re.sub(r"^\$?\?", "", name)
    elif kind == "defglobal":
        name = re.sub(r"^(?:\$?\?)?\*(.+)\*$|^\?(.+)", r"\1\2", name)
    written, wanted = {
        VARIABLE: (f"?{name}", scanner.VARIABLE),
        "defglobal": (f"?*{name}*", scanner.GLOBAL),
    }.get(kind, (name, scanner.CONSTANT))
    tokens = [token[:2] for token in scanner.scan(written)] if name.isprintable() else []
    if tokens != [(wanted, name)] or type(tokens[0][1]) is not str or "\\" in name:
        raise _refusal(found, f"`{typed}` is not a valid name")
    if "::" in name:
        raise _refusal(found, "a new name cannot have a module")
    is_reserved = name in ("=", ":", "=>", "<-", "*") and kind != VARIABLE
    is_reserved |= kind == "deftemplate" and name in _NO_RELATIONS
    if is_reserved or kind in _FUNCTIONS and name in CONSTRUCT_KEYWORDS:
        raise _refusal(found, f"`{name}` is reserved")
    if kind in _FUNCTIONS and is_built_in(name) and name != found[0].span.text:
        raise _refusal(found, f"`{name}` is a built-in function")
    return name


def _groups(index: Index, moved: Callable[[Start], Start]) -> dict[Start, frozenset[Start]]:
    """For each mention, all that mean the same, but for those that are inferred."""
    groups: dict[Start, frozenset[Start]] = {}
    for start, mention in index.mentions.by_start.items():
        if moved(start) not in groups:
            same = index.mentions.meaning(*mention.meanings)
            starts = {moved(start_of(one.span)): one.is_inferred for one in same}
            certain = frozenset(one for one, is_inferred in starts.items() if not is_inferred)
            groups.update(dict.fromkeys(starts, certain))
    return groups


def _objection(workspace: Workspace, index: Index, spans: Sequence[Span], new: str) -> str | None:
    """What a trial of the edited program shows to be different."""
    starts: dict[Source, list[int]] = defaultdict(list)
    for span in spans:
        starts[span.source].append(span.start)
    old, texts = spans[0].text, {}
    for source, offsets in starts.items():
        kept = zip([0, *(at + len(old) for at in offsets)], [*offsets, None], strict=True)
        texts[source.name] = new.join(source.text[start:end] for start, end in kept)
    by_name = {source.name: offsets for source, offsets in starts.items()}

    def moved(start: Start) -> Start:
        name, offset = start
        return name, offset + (len(new) - len(old)) * bisect_left(by_name.get(name, ()), offset)

    trial = Index(workspace, index.request, index.program.dialect, texts)
    before, after = _groups(index, moved), _groups(trial, lambda start: start)
    doubted = {
        (word.source.name, word.end - word.text.endswith('"') - len(named[0].name)): named[0].kind
        for word, named in trial.mentions.doubtful
    }
    renamed = {moved(start_of(span)) for span in spans}
    changed = [one for start, one in trial.mentions.by_start.items() if start not in renamed]
    for mention in changed:
        if after[start := start_of(mention.span)] != before.get(start) and (
            mention.span.text == new or start not in before
        ):
            return f"`{new}` is taken, at {where(mention.span)}"
    errors = Counter(one.code for one in index.program.diagnostics if one.severity == "error")
    for one in trial.program.diagnostics:
        errors[one.code] -= one.severity == "error"
        if errors[one.code] < 0:
            return f"with `{new}`, {one.message}"
    # The fact whose slot was inferred is the same, though another template now has the name too.
    if any(
        after.get(start) != same for start, same in before.items() if doubted.get(start) != SLOT
    ):
        return f"with `{new}`, some name would mean something else"
    if is_built_in(old):
        dialect = workspace.trial(index.request, texts).compilation.dialect
        if dialect is not index.program.dialect:
            return f"the program would then be taken for one in the {dialect.name} dialect"
    return None


def prepare(
    workspace: Workspace, document: Document, params: types.PrepareRenameParams
) -> types.PrepareRenamePlaceholder:
    here, _ = _target(_index(workspace, document), cursor_of(document, params.position))
    return types.PrepareRenamePlaceholder(workspace.range(here.span), here.span.text)


def rename(
    workspace: Workspace, document: Document, params: types.RenameParams
) -> types.WorkspaceEdit:
    index = _index(workspace, document)
    here, found = _target(index, cursor_of(document, params.position))
    new, spans = _bare(found, params.new_name), [one.span for one in found]
    if new == here.span.text:
        return types.WorkspaceEdit({})
    if reason := next(hazards(index, found, new), None) or _objection(workspace, index, spans, new):
        raise _refusal(found, reason)
    changes: dict[str, list[types.TextEdit]] = {}
    for span in spans:
        if (uri := workspace.uri(span.source)) is None:
            raise _refusal(found, f"{where(span)} is in no file")
        changes.setdefault(uri, []).append(types.TextEdit(workspace.range(span), new))
    return types.WorkspaceEdit(changes)


FEATURES: Final = [
    Feature(types.TEXT_DOCUMENT_PREPARE_RENAME, prepare),
    Feature(types.TEXT_DOCUMENT_RENAME, rename, types.RenameOptions(prepare_provider=True)),
]
