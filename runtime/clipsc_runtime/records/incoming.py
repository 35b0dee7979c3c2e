"""Rows become facts: all are converted and checked, and only then is any asserted."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..constructs.definitions import Template
from ..language.errors import UNSET, ClipsError
from ..language.values import Value, Values
from . import losses
from .fields import SlotConverter
from .layouts import Layouts
from .names import match_names, meanings
from .outgoing import named_templates
from .refusals import Refusal, choice, first_object, shown
from .row_values import Deferred, check_classes, ordered_values, slot_values
from .rows import Row, row_count, rows_of
from .sources import Nested
from .usage import Usage
from .warnings import Warnings

if TYPE_CHECKING:
    from ..engine.engine import Engine


def prepare_records(
    env: Engine,
    records: Mapping[str, Any],
    ignore_extra: bool,
    nested: Nested,
    warnings: Warnings,
) -> list[Batch]:
    """Convert and check the rows of each template, and those nested in them, and assert none."""
    tables = tables_of(env, records, ignore_extra, warnings)
    batches = []
    if nested:
        from .nesting import Nesting

        nesting = Nesting(env, nested, ignore_extra, warnings)
        for _, template, rows in tables:
            batches += nesting.prepare(template, rows)
    else:
        for _, template, rows in tables:
            batch = prepare(env, template, rows, ignore_extra=ignore_extra, warnings=warnings)
            batches.append(batch)
    return batches


def find_template(env: Engine, name: str) -> Template:
    """The template or the ordered relation of this name, in whichever module. Or raise RECORDS1."""
    catalog = env.catalog
    if isinstance(name, str):
        found = catalog.find(Template, name)
        if found is not None:
            return found
    namesakes = [one for one in catalog.every(Template) if one.name == name]
    if len(namesakes) == 1:
        return namesakes[0]
    if namesakes:
        either = " or ".join(f"`{one.full_name}`" for one in namesakes)
        raise ClipsError("RECORDS1", f"several modules have a template `{name}`; write {either}")
    named = named_templates(catalog)
    if len(meant := meanings(name, named, paths=False)) == 1:
        return named[meant[0]]
    known = [one.full_name for one in named.values()] if "::" in str(name) else list(named)
    advice = choice(name, known, "templates")
    raise ClipsError("RECORDS1", f"the program has no template `{name}`; {advice}")


def tables_of(
    env: Engine,
    tables: Mapping[Any, Any],
    ignore_extra: bool,
    warnings: Warnings,
    where: str = "",
) -> Iterator[tuple[str, Template, Any]]:
    """Each top-level key that names a template, with that template and its rows.

    Any other key is an error, or with `ignore_extra` is skipped: with a warning, if it has rows.
    """
    catalog = env.catalog
    exact = [catalog.find(Template, key) if isinstance(key, str) else None for key in tables]
    if None not in exact:
        return zip(tables, exact, tables.values())  # type: ignore[arg-type]  # noqa: B905
    named, opening = named_templates(catalog), f"{where}: " * bool(where)
    meant, clash = match_names(list(tables), named, "template")
    if clash:
        raise ClipsError("RECORDS1", opening + clash)
    bare = {template.name for template in named.values()}
    found, extra = [], []
    for (key, rows), template, name in zip(tables.items(), exact, meant, strict=True):
        if template is None and name is not None:
            template = named[name]
        if template is not None:
            found.append((key, template, rows))
        else:
            extra.append((key, rows))
    for key, rows in extra:
        if not ignore_extra or key in bare or not found:
            try:
                twin = find_template(env, key).name
            except ClipsError as error:
                raise ClipsError(error.code, opening + error.message) from None
            problem = f"`{key}` and `{twin}` are both for template `{twin}`; keep one of them"
            raise ClipsError("RECORDS1", opening + problem)
        if count := row_count(rows):
            advice = choice(key, list(named), "templates")
            message = f"{opening}`{key}` is no template, so its rows are skipped, from row 1"
            warnings.note("RECORDS11", f"{message}; {advice}", count=count, subject=f"`{key}`")
    return iter(found)


def field_of(env: Engine, template: Template, position: int) -> SlotConverter:
    """The converter of a slot, or of a field of an ordered fact."""
    layout = Layouts.of(env.catalog)[template]
    return (layout.ordered(position + 1) if template.implied else layout.fields)[position]


def usage_of(env: Engine, template: Template) -> Usage:
    """What the program that has this template says of its slots."""
    return Layouts.of(env.catalog).usage


class Batch:
    """Checked rows of one template. Dynamic defaults are evaluated as each row is asserted."""

    def __init__(
        self,
        template: Template,
        rows: list[Values],
        computed: Sequence[int],
        where: Callable[[int], str],
        warnings: Warnings,
    ) -> None:
        self.template, self.rows, self.computed = template, rows, computed
        self.where, self._warnings = where, warnings
        self.facts: list[Value] | None = None  # if a list, it gets what each row's assert gives
        self.asserted = 0  # how many rows went in, even if an error came next

    def __len__(self) -> int:
        return len(self.rows)

    def assert_all(self, env: Engine) -> None:
        memory = env.memory
        if memory.matching:
            raise ClipsError("FACTMNGR2", "a fact cannot be asserted while patterns are matched")
        template, pulse, assert_fact = self.template, env.pulse, memory.assert_fact
        done, index = 0, None
        try:
            for row in self.rows:
                if pulse.due:
                    pulse.check()
                values = self._completed(row) if self.computed else row
                index = memory.next_index
                fact = assert_fact(template, values)
                if self.facts is not None:
                    self.facts.append(fact)
                if memory.next_index == index and values in template.facts.by_values:
                    message, subject = partial(self._merged, done), f"`{template.name}`"
                    self._warnings.note("RECORDS8", message, subject=subject)
                done, index = done + 1, None
        finally:
            # A fact stays though a rule's test fails on it.
            self.asserted = done + (index is not None and memory.next_index != index)

    def _merged(self, index: int) -> str:
        problem = "this row equals an earlier fact, so the two merge into one"
        return f"{self.where(index)}: {problem}; add a slot that tells them apart, such as an id"

    def part(self, start: int, end: int) -> Batch:
        def where(index: int) -> str:
            return self.where(start + index)

        return Batch(self.template, self.rows[start:end], self.computed, where, self._warnings)

    def _completed(self, row: Values) -> Values:
        values: list[Any] = list(row)
        for at in self.computed:
            if values[at] is UNSET:
                values[at] = self.template.slots[at].default_value()
            elif type(values[at]) is Deferred:
                values[at] = values[at].value
        return tuple(values)


def checked_rows(template: Template, rows: Any, names: Collection[str]) -> Iterator[Row]:
    """The keys and the values of each row. Raises RECORDS2 for what is no collection of rows."""
    given = rows_of(rows, names)
    if given is None:
        raise _no_rows(template, rows)
    return given


def _no_rows(template: Template, rows: Any) -> ClipsError:
    problem = f"the rows of `{template.name}` must be a list or a table, not {shown(rows)}"
    return ClipsError("RECORDS2", f"{problem}; put even a single row in a list")


def prepare(
    env: Engine,
    template: Template,
    rows: Iterable[Any],
    *,
    ignore_extra: bool = False,
    cells: bool = False,
    where: Callable[[int], str] | None = None,
    is_command_line: bool = False,
    warnings: Warnings | None = None,
) -> Batch:
    """Convert and check all rows, and assert none.

    With `cells`, text is that of a table's cell. `where` names the row of an index, from 0.
    What is guessed or lost, here or as the batch is asserted, is noted in `warnings`.
    """
    given = rows_of(rows, template.positions)
    if given is None:
        raise _no_rows(template, rows)
    layout, pulse = Layouts.of(env.catalog)[template], env.pulse
    where, warnings = where or partial(row_name, template), warnings or Warnings()
    doubts, derived_numbers = layout.doubts, layout.derived_numbers
    doubts.clear()  # of a row that was refused
    convert = ordered_values if template.implied else slot_values
    done: list[Values] = []
    try:
        for keys, values in given:
            if pulse.due:
                pulse.check()
            row = convert(layout, keys, values, ignore_extra, cells)
            if doubts:
                losses.note_booleans(layout, where, len(done), warnings)
            for at, _ in derived_numbers:
                if row[at] is UNSET:
                    row = losses.fill_numbers(layout, row, where, len(done), warnings)
            if layout.with_classes:
                check_classes(env, layout, row)
            done.append(row)
    except Refusal as refusal:
        place = where(len(done))
        if cells:
            raise ClipsError(refusal.code, f"{place}: {refusal.message}") from None
        if "." in refusal.path or first_object(refusal.value) is not None:
            place += f", at {key_of(env, template)}[{len(done)}].{refusal.path}"
        raise refusal.error(env, place, key_of(env, template), is_command_line) from None
    for field in layout.fields:
        if field.has_times:
            losses.note_offsets(layout, layout.fields.index(field), done, where, warnings)
    return Batch(template, done, layout.computed, where, warnings)


def key_of(env: Engine, template: Template) -> str:
    """A template's name in a path, which has its module if another module has that name too."""
    return template.name if template.name in named_templates(env.catalog) else template.full_name


def row_name(template: Template, index: int) -> str:
    return f"row {index + 1} of `{template.name}`"
