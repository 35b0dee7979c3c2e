"""Opens the objects inside a row: `{"customer": {"name": "Ann"}}` fills `customer-name`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from .fields import is_missing
from .layouts import Layout
from .names import begins_a_name, meanings, names_below
from .refusals import Refusal, extra_key, first_object, no_slots
from .rows import is_object, row_of, unwrapped

if TYPE_CHECKING:
    from .branches import Branch

_MOST_REACHES: Final = 1024


class Reach(NamedTuple):
    """What a path finds among the slots of a template."""

    slot: str | None
    below: tuple[str, ...]  # the rest of each longer name. Only with some is an object opened
    may_be_empty: bool  # whether None there stands for an object that is missing


def reach_of(layout: Layout, path: str) -> Reach:
    reach = layout.reaches.get(path)
    if reach is None:
        slots = layout.template.positions
        below = names_below(path, slots)
        may_be_empty = bool(below) and begins_a_name(path, slots)
        reach = Reach(next(iter(meanings(path, slots)), None), below, may_be_empty)
        if len(layout.reaches) < _MOST_REACHES and (reach.slot or below or len(path) < 100):
            layout.reaches[path] = reach
    return reach


class _Columns(dict[str, Any]):
    """An object that is put together again from keys such as `customer.name`."""


class OpenedRow:
    """A row as `keys` that all name slots, their `values`, and the `children` for other templates.

    An object is opened only on the way to a slot or along a branch, so neither a cycle nor
    depth in the data can keep this busy.
    """

    def __init__(
        self,
        layout: Layout,
        keys: Sequence[Any],
        values: Any,
        lax: bool,
        branch: Branch | None = None,
    ) -> None:
        self._layout, self._lax = layout, lax
        self.keys: list[str] = []
        self.values: list[Any] = []
        self.children: dict[Branch, tuple[str, Any]] = {}  # each with its path in the row
        self.skipped: list[tuple[str, Any, Branch]] = []  # beside the keys of a branch
        self._has_place = False
        self._given = keys
        self._read("", keys, values, branch)
        if keys and not (self.keys or self._has_place):
            raise no_slots(layout.template, keys)
        for path, value in self.children.values():
            if is_object(value):
                self._share(path, value)

    def _read(self, start: str, keys: Sequence[Any], values: Any, branch: Branch | None) -> None:
        for key, value in zip(keys, values, strict=True):
            path = start + (key if isinstance(key, str) else str(key))
            reach = reach_of(self._layout, path)
            if branch is not None and self._follow(path, key, value, branch, reach):
                self._has_place = True
            elif reach.slot is not None and (start or isinstance(key, str)):
                self.keys.append(path)
                self.values.append(value)
            elif reach.below and is_object(value := unwrapped(value)):
                inner, its_values = row_of(value, reach.below)
                self._has_place |= not inner
                self._read(f"{path}.", inner or (), its_values, None)
            elif reach.may_be_empty and is_missing(value):
                self._has_place = True
            elif not self._lax:
                raise extra_key(self._layout.template, path, value, self._can_skip())
            elif branch is not None:
                self.skipped.append((path, value, branch))

    def _can_skip(self) -> bool:
        """Whether anything would be left of the row without its extra keys."""
        reaches = (reach_of(self._layout, str(key)) for key in self._given)
        return self._has_place or any(one.slot or one.may_be_empty for one in reaches)

    def _follow(self, path: str, key: object, value: Any, branch: Branch, reach: Reach) -> bool:
        """Take the value if its key is on a path of `nested`."""
        parts = key.split(".") if isinstance(key, str) else [str(key)]
        for count, part in enumerate(parts, 1):
            if (found := branch.find(part)) is None:
                return False
            branch = found
            if branch.template is not None and (rest := ".".join(parts[count:])):
                self._gather(path, rest, value, branch)
                return True
        value = unwrapped(value)
        if reach.slot is not None and first_object(value) is None:
            template = self._layout.template
            is_list = isinstance(value, list | tuple)
            if not is_list or template.slots[template.positions[reach.slot]].multifield:
                return False  # Plain values are for the slot of that name.
        if is_missing(value):
            return True
        if branch.template is not None:
            self._add_child(branch, path, value)
        elif is_object(value):
            keys, values = row_of(value, (*reach.below, *branch.below))
            self._read(f"{path}.", keys or (), values, branch)
        else:
            return isinstance(value, list | tuple) and not value
        return True

    def _add_child(self, branch: Branch, path: str, value: object) -> None:
        if branch in self.children:
            problem = f"`{self.children[branch][0]}` and `{path}` are both for one nested path"
            raise Refusal("RECORDS3", f"{problem}; keep one of them", path)
        self.children[branch] = path, value

    def _gather(self, path: str, rest: str, value: object, branch: Branch) -> None:
        """Take a column such as `customer.name`, where `customer` is for another template."""
        if not is_missing(value):
            _, columns = self.children.get(branch, ("", None))
            if not isinstance(columns, _Columns):
                self._add_child(branch, path[: -len(rest) - 1], columns := _Columns())
            columns[rest] = value

    def _share(self, start: str, child: object) -> None:
        """An object that is a fact of its own still fills slots such as `customer-id`, if free."""
        layout = self._layout
        if below := reach_of(layout, start).below:
            keys, values = row_of(child, below)
            taken = {reach_of(layout, key).slot for key in self.keys}
            for key, value in zip(keys or (), values, strict=True):
                reach = reach_of(layout, path := f"{start}.{key}")
                if reach.slot is None and is_object(value):
                    self._share(path, value)
                elif reach.slot is not None and reach.slot not in taken:
                    self.keys.append(path)
                    self.values.append(value)
