"""Facts as the HTML tables that a notebook shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Final

from ..constructs.definitions import Template
from ..kernel import Fact
from ..language.values import Value, show

_ROWS: Final = 30  # of a table
_TABLES: Final = 20
_WIDTH: Final = 200  # characters in a cell


def _escaped(text: str) -> str:
    """Bytes that are not UTF-8 could not be sent to the browser."""
    return escape(text.encode("utf-8", "replace").decode())


def _block(content: str) -> str:
    """The classes keep Jupyter from reading the text between two `$` as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _cut(text: str) -> str:
    return text if len(text) <= _WIDTH else text[: _WIDTH - 3] + "..."


def _cell(value: Value) -> str:
    text = " ".join(map(show, value[:_WIDTH])) if type(value) is tuple else show(value)
    return f"<td>{_escaped(_cut(text))}</td>"


def _more(count: int, what: str) -> str:
    return f"<p>and {count:,} more {what}{'s' * (count > 1)}</p>" if count > 0 else ""


def _table(template: Template, facts: Sequence[Fact]) -> str:
    names = ["fields"] if template.implied else template.positions
    head = "".join(f"<th>{_escaped(name)}</th>" for name in ("", *names))
    rows = []
    for fact in facts[:_ROWS]:
        values: Sequence[Value] = [fact.values] if template.implied else fact.values  # type: ignore[list-item]
        rows.append(f"<tr><th>{fact.label}</th>{''.join(map(_cell, values))}</tr>")
    name = template.name if template.module.name == "MAIN" else template.full_name
    return (
        f"<table><caption>{_escaped(name)}</caption><thead><tr>{head}</tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>{_more(len(facts) - _ROWS, 'fact')}"
    )


def tables(facts: Iterable[Fact]) -> str:
    """A table for each template."""
    groups: dict[Template, list[Fact]] = {}
    for fact in facts:
        groups.setdefault(fact.template, []).append(fact)
    shown = "".join(_table(*group) for group in list(groups.items())[:_TABLES])
    return _block(shown + _more(len(groups) - _TABLES, "template") or "<p>no facts</p>")


def listing(facts: Sequence[Fact]) -> str:
    """The same for where there is only text."""
    lines = [_cut(fact.listing()) for fact in facts[:_ROWS]]
    lines += [f"and {len(facts) - _ROWS:,} more"] * (len(facts) > _ROWS)
    return "\n".join(lines).encode("utf-8", "replace").decode() or "no facts"
