"""The firings as the data that the page shows. Any thread may look, even during a run."""

from __future__ import annotations

from typing import Any, Final

from clipsc_runtime.history.firings import (
    EFFECTS_KEPT,
    Effect,
    FactSnapshot,
    Fired,
    FiringLog,
    GlobalSnapshot,
    InstanceSnapshot,
    Item,
)
from clipsc_runtime.kernel import fact_text
from clipsc_runtime.language.values import Value, show

Data = dict[str, Any]

PAGE_SIZE: Final = 50
_CHANGES_SHOWN: Final = 10  # firings, for one fact, instance or global


def slot_text(value: Value) -> str:
    return " ".join(map(show, value)) if type(value) is tuple else show(value)


def _address(item: Item) -> tuple[str, int | str]:
    """The list that has the item, and its key there."""
    match item:
        case FactSnapshot():
            return "facts", item.number
        case InstanceSnapshot():
            return "instances", item.name
        case GlobalSnapshot():
            return "globals", item.variable.full_name


def _row(item: Item) -> Data:
    match item:
        case FactSnapshot(number, template, values):
            label, text = f"f-{number}", fact_text(template, values)
        case InstanceSnapshot(name, cls, slots):
            filled = (f"({f'{slot} {slot_text(value)}'.strip()})" for slot, value in slots.items())
            label, text = f"[{name}]", " ".join([cls, *filled])
        case GlobalSnapshot(variable, value):
            label, text = f"?*{variable.name}*", show(value)
    kind, key = _address(item)
    return {"kind": kind, "key": key, "label": label, "text": text}


def _parts(item: Item) -> tuple[str, dict[str, str]]:
    """The name of its template or class, and the text of each slot."""
    match item:
        case FactSnapshot(_, template, values):
            return template.name, dict(zip(template.positions, map(slot_text, values), strict=True))
        case InstanceSnapshot(_, cls, slots):
            return cls, {name: slot_text(value) for name, value in slots.items()}
        case GlobalSnapshot(_, value):
            return "", {"": show(value)}


def _effect(effect: Effect) -> Data:
    old, new = effect
    item = new or old
    assert item is not None
    row = _row(item)
    if old is None or new is None:
        came, went = ("asserted", "retracted") if row["kind"] == "facts" else ("made", "deleted")
        return {**row, "verb": went if old else came}
    (name, before), (_, after) = _parts(old), _parts(new)
    slots = [[slot, before[slot], text] for slot, text in after.items() if text != before[slot]]
    if _address(old) != _address(new):  # after a modify of CLIPS 6.3
        name += f", was {_row(old)['label']}"
    return {**row, "verb": "changed", "text": name, "slots": slots}


def _firing(fired: Fired, effects: list[Effect], omitted: int = 0) -> Data:
    moment = fired.moment
    return {
        "number": fired.number,
        "rule": fired.rule,
        "matched": list(map(_row, fired.matched)),
        "effects": list(map(_effect, effects[:EFFECTS_KEPT])),
        "omitted": omitted + max(0, len(effects) - EFFECTS_KEPT),
        "back": moment is not None and moment.is_kept,
        "outside": moment is not None and moment.reaches_out,
    }


def page(log: FiringLog, number: int) -> Data:
    """The page that has the firing of a number, or the nearest one. 0 stands for the latest."""
    firings = list(log.firings)
    if not firings:
        return {"firings": [], "first": 0, "last": 0}
    first, last = firings[0].number, firings[-1].number
    start = (min(max(number or last, first), last) - 1) // PAGE_SIZE * PAGE_SIZE + 1
    shown = firings[max(start - first, 0) : start - first + PAGE_SIZE]
    rows = [_firing(one, one.effects, one.omitted) for one in shown]
    return {"firings": rows, "first": first, "last": last}


def changes_of(log: FiringLog, kind: str, key: int | str) -> list[Data]:
    """The last few firings that touched a fact, an instance or a global, with only that effect."""

    def touches(effect: Effect) -> bool:
        return any(item and _address(item) == (kind, key) for item in effect)

    found = []
    for fired in reversed(list(log.firings)):
        if effects := list(filter(touches, fired.effects)):
            found.append({**_firing(fired, effects), "matched": []})
            if len(found) == _CHANGES_SHOWN:
                break
    return found[::-1]
