"""Why a row is refused, and what would take a value that has no place."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Template
from ..language.errors import ClipsError
from ..language.suggestions import did_you_mean
from .names import listed, meanings
from .outgoing import named_templates
from .rows import is_object, row_of

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MOST_NAMED: Final = 12
_DEEPEST_NAMED: Final = 8  # keys of a path into an object that has no place
_SHORT: Final = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80
_SHORT.maxlevel = 3


class Refusal(Exception):
    """A row is refused. The caller adds the row's name to the message.

    `key` is the path, within the row, of the `value` at fault.
    """

    def __init__(self, code: str, message: str, key: object = None, value: object = None) -> None:
        self.code, self.message, self.key, self.value = code, message, key, value
        self.path = "" if key is None else str(key)[:200]  # which may go on into the value

    def error(self, env: Engine, place: str, trail: str, is_command_line: bool) -> ClipsError:
        """The error, with the options that would help. `trail` is the row's path for `nested`."""
        message = f"{place}: {self.message}"
        if self.key and (inner := first_object(self.value)) is not None:
            path = f"{trail}.{str(self.key)[:200]}"
            name = _likely_template(inner, named_templates(env.catalog))
            option = f"--nested {path}={name}"
            if not is_command_line:
                option = f'nested={{"{path}": "{name}"}}'
            made = "a fact of the object" if inner is self.value else "a fact of each object"
            message += f"{' ' if message.endswith('?') else '; '}`{option}` would make {made}"
        if isinstance(self, UnknownKey):
            option = "--ignore-extra" if is_command_line else "ignore_extra=True"
            message += f" (`{option}` skips such keys)"
        return ClipsError(self.code, message)


class UnknownKey(Refusal):
    """A row has a key that is no slot, which `ignore_extra` would allow."""


def shown(value: object) -> str:
    return "a huge integer" if isinstance(value, int) and abs(value) > 1e99 else _SHORT.repr(value)


def choice(name: object, known: Sequence[str], plural: str) -> str:
    """A hint for an unknown name: the one that is likely meant, or else the known ones."""
    names = ", ".join(f"`{one}`" for one in known[:_MOST_NAMED])
    every = f"the {plural} are {names}{' and more' * (len(known) > _MOST_NAMED)}"
    return [*did_you_mean(str(name), known), every if known else f"there are no {plural}"][0]


def first_object(value: Any) -> Any:
    """The value if it is an object, or its first item if that is one. Otherwise None."""
    if is_object(value):
        return value
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return next(filter(is_object, islice(value, 1)), None)
    return None


def no_slots(template: Template, keys: Sequence[object]) -> Refusal:
    problem = f"none of the keys {listed(keys[:_MOST_NAMED])} is a slot of `{template.name}`"
    return Refusal("RECORDS3", f"{problem}; {choice(keys[0], list(template.positions), 'slots')}")


def extra_key(template: Template, key: object, value: object, can_skip: bool = True) -> Refusal:
    """The refusal of a key that has no slot. Of an object, it names the first plain value."""
    refusal, slots = UnknownKey if can_skip else Refusal, list(template.positions)
    if meant := meanings(key, slots):
        problem = f"`{meant[0]}` and `{key}` are both for slot `{meant[0]}`, so `{key}` is extra"
        return refusal("RECORDS3", problem, key)
    path, inner = str(key)[:200], value
    for _ in range(_DEEPEST_NAMED):
        keys, values = row_of(inner, ()) if is_object(inner) else ((), ())
        if not keys:
            break
        path, inner = f"{path}.{str(keys[0])[:80]}", next(iter(values))
    slot = path.replace(".", "-")
    problem = f"`{template.name}` has no slot `{slot}` for the value {shown(inner)}"
    advice = choice(slot, slots, "slots")
    made = refusal("RECORDS3", f"{problem}; {advice}", key, value)
    made.path = path
    return made


def _likely_template(value: object, templates: Mapping[str, Template]) -> str:
    """The name of the template that has slots for the most keys of an object, for a hint."""
    keys = (row_of(value, ())[0] or ())[:100]
    counts = {
        name: sum(bool(meanings(key, one.positions)) for key in keys)
        for name, one in templates.items()
    }
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best is not None and counts[best] else "TEMPLATE"
