"""Records as JSON: an object of templates and their rows, an array of rows, or one on each line."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Template
from ..language.errors import ClipsError
from . import headers, incoming
from .names import begins_a_name, meanings
from .refusals import first_object
from .sources import InputFile
from .warnings import Warnings

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from .nesting import Nesting

_BLANKS: Final = re.compile(r"[\s\ufeff]*+")
_STRIDE: Final = 4096  # values between two reports of progress
_NOT_FINITE: Final = {"Infinity": "1e999", "NaN": "null"}
_LIKELY_CAUSES: Final = {
    r"[\]}]": "JSON allows no comma after the last item",
    r",\s*[\]}]": "JSON allows no comma after the last item",
    "```": "remove the Markdown fence around it",
    r"//|/\*|#": "JSON has no comments",
    "['\u201c\u201d]": "JSON takes only straight double quotes",
    r"\s*\Z": "the text ends too early",
}

Progress = Callable[[float], None]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made = dict(pairs)
    if len(made) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        twice = next(key for key, count in counts.items() if count > 1)
        raise ValueError(f"an object has the key `{twice[:80]}` twice")
    return made


def _values(source: InputFile, text: str, progress: Progress) -> Iterator[tuple[int, Any]]:
    """Each value that stands at the top, with its line."""
    read = json.JSONDecoder(object_pairs_hook=_object).raw_decode
    offset, counted, line = 0, 0, 1
    while (blanks := _BLANKS.match(text, offset)) and (start := blanks.end()) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            value, offset = read(text, start)
        except json.JSONDecodeError as error:
            rest = text[error.pos : error.pos + 200]
            causes = (cause for sign, cause in _LIKELY_CAUSES.items() if re.match(sign, rest))
            problem = "; ".join(filter(None, (error.msg.removesuffix(" at"), next(causes, None))))
            where = f"{_at(source, error.lineno)}, column {error.colno}"
            raise ClipsError("TABLE5", f"{where}: this is not JSON: {problem}") from None
        except RecursionError:
            problem = "the value is nested too deeply to be records"
            raise ClipsError("TABLE5", f"{_at(source, line)}: {problem}") from None
        except ValueError as error:
            raise ClipsError("TABLE5", f"{_at(source, line)}: {error}") from None
        if not line % _STRIDE:
            progress(offset / len(text))
        yield line, value


def _at(source: InputFile, line: int) -> str:
    return f"`{source.name}`" if source.is_line else f"`{source.name}`, line {line}"


def prepare_json(
    nesting: Nesting,
    source: InputFile,
    text: str,
    template: Template | None,
    progress: Progress,
) -> list[incoming.Batch]:
    """Convert and check all the records of a text."""
    env, warnings = nesting.env, nesting.warnings
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    templates = list(env.catalog.every(Template))
    values = list(_values(source, text, lambda share: progress(share / 2)))
    if not values:
        return []
    first, name = values[0][1], f"`{source.name}`"
    if isinstance(first, dict):
        first = _without_children(nesting, first, template)
    is_row = first is not values[0][1] and not first  # It has nothing but children.
    if isinstance(first, dict) and not is_row and _holds_tables(env, first, template):
        batches = []
        for line, value in values:
            where = _at(source, line) if values[1:] else name
            if not isinstance(value, dict):
                raise ClipsError("TABLE5", f"{where}: expected an object of templates and rows")
            batches += prepare_tables(nesting, value, where)
            if nesting.ignore_extra:
                _note_skipped_slots(value, where, templates, warnings)
        return batches

    # A lone array holds the rows, unless it is itself the fields of an ordered fact.
    is_array = isinstance(first, list) and not values[1:]
    if is_array and template is not None and template.implied:
        is_array = all(isinstance(row, list | dict) for row in first)
    rows = first if is_array else [value for _, value in values]
    if not rows:
        return []
    if isinstance(first, dict) and not values[1:]:
        _check_envelope(first, name, [template] if template else templates, warnings)
    if template is None:
        template = _fitting_template(nesting, templates, rows, name)

    def place(index: int) -> str:
        return f"{name}, row {index + 1}" if is_array else _at(source, values[index][0])

    counted = _counted(rows, lambda share: progress((1 + share) / 2))
    return nesting.prepare(template, counted, place, (lambda _: name) if is_array else place)


def _fitting_template(
    nesting: Nesting, templates: Sequence[Template], rows: Sequence[object], name: str
) -> Template:
    """The template of rows for which none is named."""
    keys: dict[str, Any] = {}  # each with a value, and if it can be with one that is not empty
    for row in rows:
        if isinstance(row, dict):
            keys.update({key: value for key, value in row.items() if not keys.get(key)})
    if not keys:
        raise ClipsError("TABLE3", f"{name}: name the template of these rows: `NAME=FILE`")

    def opens(template: Template, key: str) -> bool:
        may_be_object = keys[key] is None or isinstance(keys[key], dict)
        is_opened = may_be_object and begins_a_name(key, template.positions)
        return is_opened or nesting.is_nested(template, key)

    # Objects that no template takes are left for the row's own error, which says what would.
    telling = [
        key
        for key, value in keys.items()
        if first_object(value) is None
        or any(opens(one, key) or meanings(key, one.positions) for one in templates)
    ]
    columns = telling or list(keys)
    return headers.fitting_template(templates, columns, name, nesting.ignore_extra, opens)


def _without_children(
    nesting: Nesting, value: dict[str, Any], named: Template | None
) -> dict[str, Any]:
    """An object without the keys of nested paths, if it is a row of the template that has them."""
    for template in [named] if named else nesting.trees:
        own = {key: one for key, one in value.items() if not nesting.is_nested(template, key)}
        plain = [key for key, one in own.items() if not isinstance(one, list)]
        if len(own) < len(value) and (named or _slot_count(plain, [template])):
            return own
    return value


def _counted(rows: Sequence[object], progress: Progress) -> Iterator[object]:
    for start in range(0, len(rows), _STRIDE):
        progress(start / len(rows))
        yield from rows[start : start + _STRIDE]


def _has_rows(value: object) -> bool:
    """Whether this is a list of rows, which no slot can hold."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _slot_count(keys: Collection[str], templates: Sequence[Template]) -> int:
    """How many of the keys are slots, of the template that has the most."""
    counts = (sum(bool(meanings(key, one.positions)) for key in keys) for one in templates)
    return max(counts, default=0)


def _holds_tables(env: Engine, value: dict[str, Any], named: Template | None) -> bool:
    """Whether an object is one of templates and their rows, and not itself a row."""
    templates = [named] if named else list(env.catalog.every(Template))
    names = {name for one in templates for name in (one.name, one.full_name)}
    tables = {key: rows for key, rows in value.items() if meanings(key, names, paths=False)}
    lists = [rows for rows in tables.values() if isinstance(rows, list)]
    if any(map(_has_rows, lists)):
        return True
    if named is not None:
        has_slots = _slot_count(value, templates) > 0
        return bool(tables) and not _slot_count(tables, templates) and bool(lists or not has_slots)
    if len(lists) == len(value) and not any(lists):
        return True
    slots = _slot_count(value, templates)
    if slots == len(value):
        return False
    if len(tables) == len(value) or (lists and not _slot_count(tables, templates)):
        return True
    return not slots and all(isinstance(rows, list) for rows in value.values())


def _note_skipped_slots(
    value: dict[str, Any], where: str, templates: Sequence[Template], warnings: Warnings
) -> None:
    """Warn if an object of templates looks like a row, with another template's rows inside."""
    for key, plain in value.items():
        if not isinstance(plain, list | dict) and _slot_count([key], templates):
            problem = f"{where}: `{key}` is a slot, but is skipped, since other keys are templates"
            advice = "if the object is a row, name its template, as in `NAME=FILE`"
            warnings.note("RECORDS11", f"{problem}; {advice}", subject=f"`{key}`")
            return


def _check_envelope(
    value: dict[str, Any], where: str, templates: Sequence[Template], warnings: Warnings
) -> None:
    """Check that a lone object, which is taken for a row, has no real rows under a key."""
    is_row = _slot_count(value, templates) > 0
    for key, rows in value.items():
        if _has_rows(rows) and isinstance(rows[0], dict) and _slot_count(rows[0], templates):
            problem = f"{where}: `{key[:80]}` seems to hold the rows, but is no template"
            advice = "give that array alone, or rename the key"
            if not is_row:
                raise ClipsError("TABLE5", f"{problem}; {advice}")
            message = f"{problem}, so they are skipped, from row 1; {advice}"
            warnings.note("RECORDS11", message, count=len(rows), subject=f"`{key[:80]}`")


def prepare_tables(nesting: Nesting, tables: Mapping[str, Any], where: str) -> list[incoming.Batch]:
    """Convert and check the rows of each template."""

    def prepare(name: str, template: Template, rows: Any) -> list[incoming.Batch]:
        if rows is None or isinstance(rows, str | float | int | Mapping):
            raise ClipsError("TABLE5", f"{where}: the rows of `{name}` must be a list, in `[ ]`")
        return nesting.prepare(
            template, rows, lambda index: f"{where}, row {index + 1} of `{name}`", lambda _: where
        )

    found = incoming.tables_of(nesting.env, tables, nesting.ignore_extra, nesting.warnings, where)
    return [batch for each in found for batch in prepare(*each)]


def json_line(value: object, ascii_only: bool = False) -> str:
    """JSON that any parser takes: it has no NaN, and an infinity only as a number too large."""
    text = json.dumps(value, ensure_ascii=ascii_only, default=repr)
    if "Infinity" in text or "NaN" in text:
        words = r'"(?:[^"\\]++|\\.)*+"|Infinity|NaN'
        text = re.sub(words, lambda found: _NOT_FINITE.get(found[0], found[0]), text)
    return text + "\n"
