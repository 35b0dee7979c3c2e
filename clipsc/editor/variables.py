"""The variables that are in scope at a place, and the templates or classes of what they hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from clipsc_runtime.language.scanner import MULTIFIELD_VARIABLE, VARIABLE, Token

from ..shell.syntax_help import GROUPS
from .declarations import HANDLER
from .loose_forms import Form, Item, symbol
from .roles import PROCEDURES, QUERIES, arrow_of

_HIDING: Final = ("not", "exists", "forall")  # what these bind is not seen after them


class Holding(NamedTuple):
    """A value is of one of some templates or classes, where that is known."""

    kind: str = ""
    names: Sequence[str] = ()
    reads_slots: bool = False  # whether `?name:slot` can be written, as for no pattern's


def variable_name(item: Item) -> str:
    if isinstance(item, Token) and item.kind in (VARIABLE, MULTIFIELD_VARIABLE):
        return item.word
    return ""


def made_by(item: Item) -> Holding:
    """What an `assert` or a `make-instance` gives."""
    if isinstance(item, Form) and item.head == "assert":
        return Holding("deftemplate", [fact.head for fact in item.forms[-1:]])
    if isinstance(item, Form) and item.head.removeprefix("active-") == "make-instance":
        return Holding("defclass", [item.after("of")])
    return Holding()


def matched_by(pattern: Form) -> Holding:
    if pattern.head != "object":
        return Holding("deftemplate", [pattern.head])
    names = [
        form.word(at)
        for form in pattern.forms
        if form.head == "is-a"
        for at in range(1, len(form.items))
        if form.word(at) and getattr(form.items[at - 1], "kind", "") != "~"
    ]
    return Holding("defclass", names)


def variables_at(path: Sequence[Form], offset: int) -> dict[str, Holding]:
    """The variables that are bound before an offset, which the forms of the `path` hold."""
    top, found = path[0], dict[str, Holding]()
    if top.head == "defrule":
        found.update(_matched(top, offset))
    elif top.head in PROCEDURES:
        if top.head == HANDLER:
            found["self"] = Holding("defclass", [top.word(1)], reads_slots=True)
        for item in (item for form in top.forms[:1] for item in form.items if item.start < offset):
            if not isinstance(item, Form):
                found[variable_name(item)] = Holding()
            elif item.items and variable_name(item.items[0]) and item.items[0].end < offset:
                found[variable_name(item.items[0])] = Holding("defclass", item.words)
    for form in top.walk():
        if form.start >= offset:
            break
        if form.head == "bind" and len(form.items) > 1 and not form.holds(offset):
            name, made = variable_name(form.items[1]), made_by(form.items[-1])
            if ":" not in name and (made.kind or name not in found):
                found[name] = made
    for form in path:
        found.update(_looped(form, offset))
    found.pop("", None)
    return found


def _matched(rule: Form, offset: int) -> Iterator[tuple[str, Holding]]:
    stop = min(offset, arrow_of(rule) or offset)
    groups, addresses = [rule], []
    for group in groups:
        members = [(at, one) for at, one in enumerate(group.items) if isinstance(one, Form)]
        for at, member in members:
            is_other_branch = group.head == "or" and group.holds(offset)
            if member.start >= stop or member.head in ("test", "declare"):
                continue
            if (is_other_branch or member.head in _HIDING) and not member.holds(offset):
                continue
            if member.head in GROUPS:
                groups.append(member)
                continue
            if at > 1 and group.word(at - 1) == "<-":
                addresses.append((variable_name(group.items[at - 2]), matched_by(member)))
            yield from ((name, Holding()) for name in _constrained(member, stop))
    yield from addresses


def _constrained(pattern: Form, stop: int) -> Iterator[str]:
    """The variables among the fields of a pattern and of its slots."""
    slots = [
        item
        for before, item in zip(pattern.items, pattern.items[1:], strict=False)
        if isinstance(item, Form) and symbol(before) not in (":", "=")
    ]
    for form in (pattern, *slots):
        names = (variable_name(item) for item in form.items if item.end < stop)
        yield from (name for name in names if ":" not in name)


def _looped(form: Form, offset: int) -> Iterator[tuple[str, Holding]]:
    """The variables of a loop or a query, if the offset is in its body."""
    head, heading = form.head, form.items[1 : 3 if form.head == "foreach" else 2]
    if not heading or heading[-1].end > offset:
        return
    first = heading[0]
    if isinstance(heading[-1], Form) and heading[-1].holds(offset):
        return
    if head in QUERIES and isinstance(first, Form):
        for member in first.forms:
            if member.items:
                yield variable_name(member.items[0]), Holding(QUERIES[head], member.words, True)
    elif head in ("foreach", "progn$", "loop-for-count"):
        name = variable_name(first.items[0] if isinstance(first, Form) and first.items else first)
        if name and (len(heading) == 2 or isinstance(first, Form)):
            yield name, Holding()
            if head != "loop-for-count":
                yield f"{name}-index", Holding()
