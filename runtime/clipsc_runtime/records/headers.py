"""Which slots the names of columns mean, and so which template a table is for."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..constructs.definitions import REQUIRED, Template
from ..language.errors import ClipsError
from ..language.suggestions import did_you_mean
from .names import begins_a_name, match_names, meanings
from .names import listed as listed


def slots_named(template: Template, columns: Sequence[str]) -> list[str | None]:
    """The slot of each column, or None. `match_names` also tells whether two of them clash."""
    return match_names(columns, template.positions).names


def known_count(template: Template, columns: Sequence[str]) -> int:
    return len(set(slots_named(template, columns)) - {None})


def is_opened(template: Template, column: str, header: Sequence[str]) -> bool:
    """Whether `customer` stands beside `customer.name`, as it does if some rows had no object."""
    inner = (one for one in header if one.startswith(f"{column}."))
    return begins_a_name(column, template.positions) and any(inner)


def unknown_column(template: Template, column: str) -> str:
    if meant := meanings(column, template.positions):
        problem = f"`{column[:40]}` is extra, since another column is named `{meant[0]}`"
        return f"{problem}; `--ignore-extra` skips such columns"
    slot = column.replace(".", "-") if all(column.split(".")) else column
    close = did_you_mean(slot, template.positions)
    fix = close[0] if close else f"it has {listed(template.positions)}."
    problem = f"template `{template.name}` has no slot `{slot[:40]}`"
    problem += f" for the column `{column[:40]}`" * (slot != column)
    return f"{problem}; {fix} `--ignore-extra` skips such columns"


def fitting_template(
    templates: Sequence[Template],
    columns: Sequence[str],
    where: str,
    ignore_extra: bool,
    opens: Callable[[Template, str], bool],
) -> Template:
    """The one template that has a slot for each column, or for the most if others are ignored.

    `opens` tells whether a template takes the objects of a column that is none of its slots.
    """
    columns = list(filter(None, columns))
    # Each by itself, since the keys of different rows may spell one slot in different ways.
    slots = {
        template: [
            next(iter(meanings(one, template.positions)), "" if opens(template, one) else None)
            for one in columns
        ]
        for template in templates
    }
    fewest = min((named.count(None) for named in slots.values()), default=len(columns))
    best = [template for template in templates if slots[template].count(None) == fewest]
    advice = "name the template, as in `NAME=FILE`"
    if fewest == len(columns):
        problem = f"no template has the slots {listed(columns[:12])}"
        raise ClipsError("TABLE3", f"{where}: {problem}; {advice}")
    if fewest and not ignore_extra:
        column = columns[slots[best[0]].index(None)]
        problem = f"no template fits the columns: {unknown_column(best[0], column)}"
        raise ClipsError("TABLE3", f"{where}: {problem}")
    best = [one for one in best if _has_required(one, slots[one])] or best
    if len(best) > 1:
        names = listed(template.name for template in best)
        raise ClipsError("TABLE3", f"{where}: the columns fit each of {names}; {advice}")
    return best[0]


def _has_required(template: Template, given: Sequence[str | None]) -> bool:
    return all(slot.name in given for slot in template.slots if slot.default_kind == REQUIRED)
