"""Code for a deffacts: a statement for each fact, or a table for a long run of constant ones."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Final, cast

from clipsc_runtime.constructs.definitions import DYNAMIC
from clipsc_runtime.constructs.fact_tables import BETWEEN_FACTS, cell_of

from ..semantics import definitions, tree
from .emitter import Emitter, Frequency
from .literals import block_literal, text_literal
from .maps import marker
from .parts import Function, Parts, parts_of
from .unit import UnitBuilder

_FEWEST_IN_A_TABLE: Final = 20  # Fewer facts read better as statements.
# A string, or the break before a fact. The lines of a call inside a fact are indented further.
_BREAKS: Final = re.compile(rf'(?s)"(?:[^"\\]++|\\.)*+"|({BETWEEN_FACTS})(?=\()')


def _fact(action: tree.Node) -> tree.NewFact:
    return cast("tree.Assert", action).facts[0]


def _is_constant(action: tree.Node) -> bool:
    """Whether a fact is the same at each reset, and in each deffacts that shares this code."""
    fact = _fact(action)
    if any(type(value) is not tree.Constant for slot in fact.slots for value in slot.values):
        return False
    dynamic = {slot.name for slot in fact.template.slots if slot.default_kind == DYNAMIC}
    return not dynamic or dynamic <= {slot.name for slot in fact.slots}


def _runs(unit: UnitBuilder, body: tree.Body) -> Iterator[tuple[bool, tree.Body]]:
    """The facts in runs, each with whether it is to be a table."""
    for constant, group in groupby(body, _is_constant):
        run = tuple(group)
        # Shared code has the places of its sample, and only those of statements are moved.
        yield constant and len(run) >= _FEWEST_IN_A_TABLE and not unit.has_blanks, run


def _table(run: tree.Body) -> str:
    """The text that `fact_tables.Rows` reads."""
    lines, heading, spell = [], None, lru_cache(maxsize=None, typed=True)(cell_of)
    for action in run:
        fact = _fact(action)
        template, names = fact.template, ["", fact.template.name]
        cells: list[str] = []
        for slot in fact.slots:
            values = [node.value for node in cast("Sequence[tree.Constant]", slot.values)]
            if template.implied:
                cells += map(spell, values)
            else:
                is_multislot = template.slots[template.positions[slot.name]].multifield
                names.append(slot.name)
                cells.append(spell(tuple(values) if is_multislot else values[0]))
        if names != heading:
            lines.append("\t".join(heading := names))
        line, column = action.span.source.position(action.span.start)
        lines.append("\t".join([f"{line}:{column}", *cells]))
    return "\n".join([*lines, ""])


def _assert_table(emitter: Emitter, run: tree.Body) -> str:
    """Write the loop over the table of a run, and give the table's name."""
    unit = emitter.unit
    templates = dict.fromkeys(_fact(action).template for action in run)
    listed = ", ".join(map(unit.construct, templates))
    table = unit.linked("table", f"link.fact_table([{listed}], {block_literal(_table(run))})")
    place = unit.map_notes.row_place = emitter.name("place of a row", "place")
    template = emitter.name("template of a row", "template")
    emitter.line(marker(run[0].span))
    with emitter.suite(f"for {place}, {template}, values in {table}"):
        emitter.line(f"yield {unit.shortcut('assert_fact')}({template}, values)")
    emitter.line(f"del {place}")
    return table


def _text_around(text: str, tables: dict[range, str]) -> str:
    """Python text for the pretty-printed form, with each table in the place of its facts."""
    starts = [found.end() for found in _BREAKS.finditer(text) if found[1]]
    ends = [start - len(BETWEEN_FACTS) for start in starts[1:]] + [text.rindex(")")]
    parts, offset = [], 0
    for positions, table in tables.items():
        parts += [text_literal(text[offset : starts[positions[0]]]), table]
        offset = ends[positions[-1]]
    return f"[{', '.join([*parts, text_literal(text[offset:])])}]"


@parts_of(definitions.FactsDefinition)
def _deffacts(unit: UnitBuilder, definition: definitions.FactsDefinition) -> Parts:
    """The function is a generator, which asserts one fact at each step."""
    runs = list(_runs(unit, definition.body))
    emitter = Emitter(unit, tuple(one for is_table, run in runs if not is_table for one in run))
    emitter.frequency = Frequency.ONCE
    tables, done = {}, 0
    for is_table, run in runs:
        if is_table:
            tables[range(done, done + len(run))] = _assert_table(emitter, run)
        else:
            for action in run:
                emitter.action(action, lambda code: emitter.line(f"yield {code.text}"))
        done += len(run)
    text = None
    if tables and unit.text:
        text, unit.text = unit.linked("text", _text_around(unit.text, tables)), None
    function = Function(unit.names.new("assert_facts"), (), emitter.lines or ["return ()"])
    return {"function": function, "text": text}
