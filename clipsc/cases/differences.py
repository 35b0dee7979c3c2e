"""What tells two runs of a case apart: rows, errors and firings.

Each thing has a key, a text that leaves out what does not count. The keys are JSON, since to
Python 1, 1.0 and True are equal.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Final, NamedTuple

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.kernel import Fact
from clipsc_runtime.records.outgoing import named_templates, plain_data, records
from clipsc_runtime.steps.making import Step

_json: Final = json.JSONEncoder(sort_keys=True, default=repr).encode
_FACT_INDEX: Final = re.compile(r"(?<=<Fact-)\d+(?=>)")
_FACT_LABEL: Final = re.compile(r"(?<= f-)\d+\b")
_EXCERPT: Final = re.compile(r"(?m)^ *\d* \|( .*)?\n")
_VARIABLE: Final = re.compile(r"(?<=[`( $]\?)[^\s`()]+")


class Row(NamedTuple):
    template: str
    record: Any
    key: str


def rows_of(env: Engine) -> list[Row]:
    """The records of all templates, each oldest first."""
    rows = []
    for name, template in named_templates(env.catalog).items():
        facts = (fact for fact in template.facts if fact.alive)
        for fact, record in zip(facts, records(template), strict=True):
            rows.append(Row(name, record, _json([name, _without_addresses(fact, record)])))
    return rows


def _without_addresses(fact: Fact, record: Any) -> Any:
    """The record, in which the address of a fact has given way to that fact's content."""

    def replaced(value: Any, shown: Any) -> Any:
        if type(value) is tuple:
            return list(map(replaced, value, shown))
        if type(value) is not Fact or shown is None:
            return shown
        content = plain_data(value.values)
        if not value.template.implied:
            content = dict(zip(value.template.positions, content, strict=False))
        return {value.template.name: _FACT_INDEX.sub("", _json(content))}

    if isinstance(record, list):
        return replaced(fact.values, record)
    return dict(zip(record, map(replaced, fact.values, record.values()), strict=True))


def rows_beyond(rows: Iterable[Row], others: Iterable[Row]) -> dict[str, list[Any]]:
    """The records that the others lack, by template. A row that is there twice counts twice."""
    unmatched = Counter(row.key for row in others)
    found: dict[str, list[Any]] = {}
    for row in rows:
        unmatched[row.key] -= 1
        if unmatched[row.key] < 0:
            found.setdefault(row.template, []).append(row.record)
    return found


def error_keys(messages: Iterable[str], files: Iterable[str]) -> list[str]:
    """The messages without places in these files, quoted source, variables' names and indices."""
    place = re.compile(rf"(?:{'|'.join(map(re.escape, files))})(?::\d+)+")
    keys = list(messages)
    for pattern in (_EXCERPT, place, _FACT_INDEX, _FACT_LABEL, _VARIABLE):
        keys = [pattern.sub("", key) for key in keys]
    return sorted(keys)


def unshared_slots(old: Engine, new: Engine) -> dict[str, set[str]]:
    """For each template of both programs, the slots that only one of them has."""
    olds, news = named_templates(old.catalog), named_templates(new.catalog)
    return {name: {*olds[name].positions} ^ {*news[name].positions} for name in olds.keys() & news}


def step_key(step: Step, unshared: Mapping[str, Collection[str]]) -> str:
    """A firing's rule, facts and effects. An `unshared` slot counts only where it gets a value."""

    def shared(item: dict[str, Any], part: str = "record") -> Any:
        record, skipped = item[part], unshared.get(item["template"])
        if not skipped or isinstance(record, list):
            return record
        return {slot: value for slot, value in record.items() if slot not in skipped}

    def changes(item: dict[str, Any]) -> Any:
        record, before = item["record"], item["before"]
        if isinstance(record, list):
            return record
        return {slot: one for slot, one in record.items() if _json(one) != _json(before[slot])}

    parts: list[list[Any]] = [
        *(["matched", one["template"], shared(one)] for one in step["matched"]),
        *(["retracted", one["template"], shared(one)] for one in step["retracted"]),
        *(["asserted", one["template"], one["record"]] for one in step["asserted"]),
        *([one["template"], shared(one, "before"), changes(one)] for one in step["modified"]),
    ]
    return "\n".join([step["rule"], *sorted(_FACT_INDEX.sub("", _json(one)) for one in parts)])


def firings_in_common(old: Iterable[str], new: Iterable[str]) -> int:
    """The length of the longest beginning in which two runs have the same keys, in any order."""
    balance: Counter[int] = Counter()  # by hash, since runs that have parted fill it
    common = 0
    for count, (one, other) in enumerate(zip(old, new, strict=False), 1):
        for key, change in ((hash(one), 1), (hash(other), -1)):
            balance[key] += change
            if not balance[key]:
                del balance[key]
        if not balance:
            common = count
    return common
