"""Rows become facts: all are converted and checked, and only then is any asserted."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Template
from ..language.errors import UNSET, ClipsError
from ..language.suggestions import did_you_mean
from ..language.values import Value, Values
from . import losses
from .cells import Misfit
from .fields import SlotConverter, Undecided
from .layouts import Layout, Layouts, Plan
from .names import listed, match_names, meanings
from .outgoing import named_templates
from .rows import row_count, rows_of
from .sources import Nested
from .usage import Usage
from .warnings import Warnings

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MOST_PLANS: Final = 256
_MOST_NAMED: Final = 12
_SHORT: Final = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80


def _shown(value: object) -> str:
    return "a huge integer" if isinstance(value, int) and abs(value) > 1e99 else _SHORT.repr(value)


def _choice(name: object, known: Sequence[str], plural: str) -> str:
    """A hint for an unknown name: the one that is likely meant, or else the known ones."""
    shown = ", ".join(f"`{one}`" for one in known[:_MOST_NAMED])
    every = f"the {plural} are {shown}{' and more' * (len(known) > _MOST_NAMED)}"
    return [*did_you_mean(str(name), known), every if known else f"there are no {plural}"][0]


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
        choice = " or ".join(f"`{one.full_name}`" for one in namesakes)
        raise ClipsError("RECORDS1", f"several modules have a template `{name}`; write {choice}")
    named = named_templates(catalog)
    if len(meant := meanings(name, named)) == 1:
        return named[meant[0]]
    known = [one.full_name for one in named.values()] if "::" in str(name) else list(named)
    advice = _choice(name, known, "templates")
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
    catalog, opening = env.catalog, f"{where}: " * bool(where)
    exact = [catalog.find(Template, key) if isinstance(key, str) else None for key in tables]
    if None not in exact:
        return zip(tables, exact, tables.values())  # type: ignore[arg-type]  # noqa: B905
    named = named_templates(catalog)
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
            advice = _choice(key, list(named), "templates")
            message = f"{opening}`{key}` is no template, so its rows are skipped, from row 1"
            warnings.note("RECORDS11", f"{message}; {advice}", count=count, subject=f"`{key}`")
    return iter(found)


def prepare_records(
    env: Engine,
    records: Mapping[str, Any],
    ignore_extra: bool,
    nested: Nested,
    warnings: Warnings,
) -> list[Batch]:
    """Convert and check the rows of each template, and assert none."""
    return [
        prepare(env, template, rows, ignore_extra=ignore_extra, warnings=warnings)
        for _, template, rows in tables_of(env, records, ignore_extra, warnings)
    ]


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
        values = list(row)
        for at in self.computed:
            if values[at] is UNSET:
                values[at] = self.template.slots[at].default_value()
        return tuple(values)


class _Refusal(Exception):
    """A row is refused: the code, and a message to which the caller adds the row's name."""


class _UnknownKey(_Refusal):
    """A row has a key that is no slot, which `ignore_extra` would allow."""


def prepare(
    env: Engine,
    template: Template,
    rows: Iterable[Any],
    *,
    ignore_extra: bool = False,
    cells: bool = False,
    where: Callable[[int], str] | None = None,
    extra_option: str = "ignore_extra=True",
    warnings: Warnings | None = None,
) -> Batch:
    """Convert and check all rows, and assert none.

    With `cells`, text is that of a table's cell. `where` names the row of an index, from 0.
    What is guessed or lost, here or as the batch is asserted, is noted in `warnings`.
    """
    given = rows_of(rows, template.positions)
    if given is None:
        problem = f"the rows of `{template.name}` must be a list or a table, not {_shown(rows)}"
        raise ClipsError("RECORDS2", f"{problem}; put even a single row in a list")
    layout, pulse = Layouts.of(env.catalog)[template], env.pulse
    where, warnings = where or partial(_row_of, template), warnings or Warnings()
    doubts, derived_numbers = layout.doubts, layout.derived_numbers
    doubts.clear()  # of a row that was refused
    convert = _ordered_values if template.implied else _slot_values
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
                _check_classes(env, layout, row)
            done.append(row)
    except _Refusal as refusal:
        code, message = refusal.args
        if isinstance(refusal, _UnknownKey) and not cells:
            message += f" (`{extra_option}` skips such keys)"
        raise ClipsError(code, f"{where(len(done))}: {message}") from None
    for at, field in enumerate(layout.fields):
        if field.has_times:
            losses.note_offsets(layout, at, done, where, warnings)
    return Batch(template, done, layout.computed, where, warnings)


def _row_of(template: Template, index: int) -> str:
    return f"row {index + 1} of `{template.name}`"


def _plan(layout: Layout, keys: tuple[Any, ...], values: Any, lax: bool, cells: bool) -> Plan:
    template, plan = layout.template, Plan()
    names, clash = match_names(keys, template.positions)
    if clash:
        raise _Refusal("RECORDS3", clash)
    if keys and not any(names) and lax:
        problem = f"none of the keys {listed(keys[:_MOST_NAMED])} is a slot of `{template.name}`"
        advice = _choice(keys[0], list(template.positions), "slots")
        raise _Refusal("RECORDS3", f"{problem}; {advice}")
    for key, name, value in zip(keys, names, values, strict=True):
        if name is not None:
            field = layout.fields[at := template.positions[name]]
            plan.append((at, field.from_cell if cells else field.from_value))
        elif lax:
            plan.append(None)
        else:
            refusal = _UnknownKey if any(names) else _Refusal
            raise refusal("RECORDS3", _extra_key(template, key, value))
    if len(layout.plans) < _MOST_PLANS:
        layout.plans[keys, lax, cells] = plan
    return plan


def _extra_key(template: Template, key: object, value: object) -> str:
    if meant := meanings(key, template.positions):
        return f"`{meant[0]}` and `{key}` are both for slot `{meant[0]}`, so `{key}` is extra"
    advice = _choice(key, list(template.positions), "slots")
    return f"`{template.name}` has no slot `{key}` for the value {_shown(value)}; {advice}"


def _slot_values(
    layout: Layout, keys: tuple[Any, ...] | None, values: Any, lax: bool, cells: bool
) -> Values:
    if keys is None:
        problem = f"a row needs the names of its slots, but this is {_shown(values)}"
        raise _Refusal("RECORDS2", f"{problem}; give a dict, a dataclass or a named tuple")
    plan = layout.plans.get((keys, lax, cells)) or _plan(layout, keys, values, lax, cells)
    row = layout.defaults.copy()
    for step, value in zip(plan, values):  # noqa: B905 (the keyword is a tenth of a row's time)
        if step is not None:
            at, convert = step
            try:
                found = convert(value)
            except (Misfit, Undecided) as error:
                raise _objection(f"slot `{layout.fields[at].slot.name}`", value, error) from None
            if found is not UNSET:
                row[at] = found
    for at in layout.required:
        if row[at] is UNSET:
            problem = f"slot `{layout.fields[at].slot.name}` has no value and no default"
            raise _Refusal("RECORDS4", f"{problem}; give it a value")
    return tuple(row)


def _ordered_values(
    layout: Layout, keys: tuple[Any, ...] | None, values: Any, lax: bool, cells: bool
) -> Values:
    if not isinstance(values, list | tuple):
        shown = _shown(values if keys is None else dict(zip(keys, values, strict=True)))
        problem = f"`{layout.template.name}` has no slots, so a row is a list, but this is {shown}"
        raise _Refusal("RECORDS2", f"{problem}; list its values, or write a `deftemplate`")
    row = []
    for field, value in zip(layout.ordered(len(values)), values, strict=False):
        try:
            found = field.from_cell(value) if cells else field.from_value(value)
        except (Misfit, Undecided) as error:
            raise _objection(f"field {field.slot.name}", value, error, ordered=True) from None
        row.append("nil" if found is UNSET else found)
    return tuple(row)


def _objection(place: str, value: object, error: Exception, ordered: bool = False) -> _Refusal:
    if isinstance(error, Misfit):
        problem = f"{place} takes {error.wanted}, but is given {_shown(value)}"
        return _Refusal("RECORDS4", f"{problem}; {error.fix}")
    problem = f"the program has both symbols and strings in {place}, so {_shown(value)} could be"
    fix = "write a `deftemplate`, and give the slot" if ordered else "give the slot"
    return _Refusal("RECORDS5", f"{problem} either; {fix} `(type SYMBOL)` or `(type STRING)`")


def _check_classes(env: Engine, layout: Layout, row: Values) -> None:
    for at in layout.with_classes:
        slot, value = layout.fields[at].slot, row[at]
        if value is not layout.defaults[at]:
            fields: Any = value if slot.multifield else (value,)
            if wanted := env.objects.schema.objection(slot.constraint.classes, fields):
                misfit = Misfit(wanted, "make the instance first")
                raise _objection(f"slot `{slot.name}`", value, misfit)
