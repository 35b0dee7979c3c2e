"""Rows within rows become facts of the templates that the option `nested` names."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..constructs.definitions import Template
from ..language.errors import UNSET, ClipsError
from ..language.suggestions import did_you_mean
from ..language.values import Values
from . import incoming, links, losses
from .branches import DEEPEST, Branch, trees_of
from .incoming import Batch
from .layouts import Layout, Layouts
from .losses import Where
from .objects import OpenedRow
from .refusals import Refusal, first_object, shown
from .row_values import Deferred, check_classes, no_keys, ordered_values, slot_values
from .rows import Row, is_object, row_of, rows_of
from .sources import Nested
from .warnings import Warnings

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MOST_REPEATS: Final = 20_000  # of the same lists within one tree
_FROM_PARENT: Final = object()  # in a slot that gets an id, unless the row gives one


class _Place(NamedTuple):
    """Where a row is: under a key of its parent, or else at the top."""

    parent: _Parent | None
    key: str
    number: int | None  # its index, unless it is a lone object

    def steps(self) -> list[_Place]:
        found = [self]
        while parent := found[-1].parent:
            found.append(parent.place)
        return found[::-1]

    def path(self) -> str:
        return _dotted([key if at is None else f"{key}[{at}]" for _, key, at in self.steps()])


def _dotted(keys: list[str]) -> str:
    """A path for a message, without its middle if it is very long."""
    return ".".join(keys if len(keys) < 24 else [*keys[:8], f"({len(keys) - 16} more)", *keys[-8:]])


class _Parent(NamedTuple):
    """A row, as the rows under one of its keys see it."""

    place: _Place
    ids: dict[Template, Any]  # its own, and the nearest one of each other template around it
    held: object  # the list or the object under that key
    top: int  # the index of the outermost row


_Rows = list[tuple[_Place, Row]]


class Nesting:
    """Converts and checks rows together with those inside them, level by level."""

    def __init__(
        self,
        env: Engine,
        nested: Nested,
        ignore_extra: bool,
        warnings: Warnings,
        is_command_line: bool = False,
    ) -> None:
        self.env, self.ignore_extra, self.warnings = env, ignore_extra, warnings
        self.is_command_line = is_command_line
        self.trees = trees_of(env, nested) if nested else {}

    def is_nested(self, template: Template, key: str) -> bool:
        """Whether a path goes through this key of the template's rows."""
        tree = self.trees.get(template)
        return tree is not None and tree.find(key.partition(".")[0]) is not None

    def prepare(
        self, template: Template, rows: Any, where: Where | None = None, source: Where | None = None
    ) -> list[Batch]:
        """The batch of the rows, and then those of their children.

        `where` names the row of an index, and `source` just its file or line.
        """
        if template in self.trees:
            where = where or partial(incoming.row_name, template)
            return _Walk(self, where, source).batches(template, rows)
        batch = incoming.prepare(
            self.env,
            template,
            rows,
            ignore_extra=self.ignore_extra,
            where=where,
            is_command_line=self.is_command_line,
            warnings=self.warnings,
        )
        return [batch]


class _Walk:
    """Goes through one list of rows, and all that is nested in it."""

    def __init__(self, nesting: Nesting, where: Where, source: Where | None) -> None:
        self._nesting, self._where, self._source = nesting, where, source
        self._env, self._warnings = nesting.env, nesting.warnings
        self._lax = nesting.ignore_extra
        self._next: dict[Branch, _Rows] = {}  # the rows of the level below
        self._depth = 0
        self._seen: dict[tuple[int, int], object] = {}  # by outermost row, and by identity
        self._repeats: dict[int, int] = {}
        self._names: dict[Branch, tuple[str, ...]] = {}
        self._links: dict[tuple[Template, Template], list[int]] = {}

    def batches(self, template: Template, rows: Any) -> list[Batch]:
        trees = self._nesting.trees
        given = incoming.checked_rows(template, rows, (*template.positions, *trees[template].below))
        key = incoming.key_of(self._env, template)
        top = ((_Place(None, key, at), row) for at, row in enumerate(given))
        batches = [self._batch(template, trees[template], top)]
        while self._next:
            level, self._next, self._depth = self._next, {}, self._depth + 1
            for branch, found in level.items():
                assert branch.template is not None
                tree = branch.joined(trees.get(branch.template))
                batches.append(self._batch(branch.template, tree, iter(found)))
        return batches

    def _name(self, place: _Place) -> str:
        if place.parent is None:
            return self._where(place.number or 0)
        return f"{self._source(place.parent.top)}, {place.path()}" if self._source else place.path()

    def _batch(self, template: Template, tree: Branch, rows: Iterator[tuple[_Place, Row]]) -> Batch:
        env, warnings = self._env, self._warnings
        layout, id_positions = Layouts.of(env.catalog)[template], links.id_positions(template)
        places: list[_Place] = []
        done: list[Values] = []
        computed = set(layout.computed)

        def where(index: int) -> str:
            return self._name(places[index])

        layout.doubts.clear()  # of a row that was refused
        for place, (keys, values) in rows:
            if env.pulse.due:
                env.pulse.check()
            places.append(place)
            try:
                row, children = self._convert(layout, tree, place, keys, values, computed.add)
                if layout.doubts:
                    losses.note_booleans(layout, where, len(done), warnings)
                if any(row[at] is UNSET for at, _ in layout.derived_numbers):
                    row = losses.fill_numbers(layout, row, where, len(done), warnings)
                check_classes(env, layout, row)
                if children:
                    row = self._adopt(template, id_positions, place, row, children)
            except Refusal as refusal:
                raise self._error(place, refusal) from None
            done.append(row)
        for at, field in enumerate(layout.fields):
            if field.has_times:
                losses.note_offsets(layout, at, done, where, warnings)
        return Batch(template, done, sorted(computed), where, warnings)

    def _error(self, place: _Place, refusal: Refusal) -> ClipsError:
        name = self._name(place)
        if refusal.path:
            name += f"{'' if place.parent else f', at {place.path()}'}.{refusal.path}"
        trail = _dotted([step.key for step in place.steps()])
        return refusal.error(self._env, name, trail, self._nesting.is_command_line)

    def _convert(
        self,
        layout: Layout,
        tree: Branch,
        place: _Place,
        keys: tuple[Any, ...] | None,
        values: Any,
        defer: Callable[[int], None],
    ) -> tuple[Values, dict[Branch, tuple[str, Any]]]:
        """A row's values, and what it holds for other templates. `defer` hears of late slots."""
        if layout.template.implied:
            return ordered_values(layout, keys, values, self._lax, False), {}
        if keys is None:
            raise no_keys(values)
        opened = OpenedRow(layout, keys, values, self._lax, tree if tree.below else None)
        for path, value, branch in opened.skipped:
            self._doubt_spelling(place, path, value, branch)
        start: list[Any] = layout.defaults.copy()
        ids = place.parent.ids if place.parent else {}
        wanted = {at: one for one in ids for at in self._link_positions(layout.template, one)}
        for at, parent in wanted.items():
            if ids[parent] is not UNSET or at not in layout.required:
                start[at] = _FROM_PARENT
        row = slot_values(layout, tuple(opened.keys), opened.values, self._lax, False, start)
        if not wanted:
            return row, opened.children
        filled: list[Any] = list(row)
        for at, parent in wanted.items():
            if filled[at] is not _FROM_PARENT:
                continue
            field, value = layout.fields[at], ids[parent]
            if value is UNSET:
                filled[at] = layout.defaults[at]
                self._note_no_id(place, layout.template, field.slot.name, parent)
            elif isinstance(value, Deferred):
                filled[at] = links.linked_later(field, parent, value, partial(self._name, place))
                defer(at)
            else:
                filled[at] = links.linked(field, parent, value)
        return tuple(filled), opened.children

    def _link_positions(self, child: Template, parent: Template) -> list[int]:
        if (child, parent) not in self._links:
            self._links[child, parent] = links.link_positions(child, parent)
        return self._links[child, parent]

    def _note_no_id(self, place: _Place, child: Template, slot: str, parent: Template) -> None:
        def message() -> str:
            problem = f"slot `{slot}` keeps its default, since the `{parent.name}` has no id"
            advice = f"give that a value in a slot `id` or `{parent.name}-id`"
            return f"{self._name(place)}: {problem}; {advice}"

        self._warnings.note("RECORDS13", message, subject=f"slot `{slot}` of `{child.name}`")

    def _doubt_spelling(self, place: _Place, path: str, value: object, branch: Branch) -> None:
        """Warn if rows are skipped under a key that is much like one of a nested path."""
        if first_object(value) is None:
            return
        if close := did_you_mean(path.rpartition(".")[2], list(branch.below)):
            problem = f"`{path}` is on no nested path, so its rows are skipped; {close[0]}"
            count = 1 if is_object(value) else len(value)  # type: ignore[arg-type]
            self._warnings.note(
                "RECORDS11",
                lambda: f"{self._name(place)}: {problem}",
                count=count,
                subject=f"`{path}`",
            )

    def _adopt(
        self,
        template: Template,
        id_positions: list[int],
        place: _Place,
        row: Values,
        children: dict[Branch, tuple[str, Any]],
    ) -> Values:
        """Put a row's children on the next level. Gives the row, whose id may now be shared."""
        values, above = list(row), place.parent
        ids = {
            **(above.ids if above else {}),
            template: links.id_of(template, id_positions, values),
        }
        top = above.top if above else place.number or 0
        for branch, (key, held) in children.items():
            parent, names = _Parent(place, ids, held, top), self._names_at(branch)
            if is_object(held):
                lone = row_of(held, names)
                found = [(_Place(parent, key, None), lone)] if lone[0] else []
            elif (rows := rows_of(held, names)) is not None:
                found = [(_Place(parent, key, at), one) for at, one in enumerate(rows)]
            else:
                problem = f"a nested path takes an object or a list of them, not {shown(held)}"
                raise Refusal("RECORDS2", f"{problem}; put it in one, or leave it out", key)
            if found:
                if above and branch.template in ids:
                    self._check_growth(parent, key)
                self._next.setdefault(branch, []).extend(found)
        return tuple(values)

    def _names_at(self, branch: Branch) -> tuple[str, ...]:
        """The keys that the rows of a branch may have, by which a model's aliases are chosen."""
        if branch not in self._names:
            assert branch.template is not None
            tree = branch.joined(self._nesting.trees.get(branch.template))
            self._names[branch] = (*branch.template.positions, *tree.below)
        return self._names[branch]

    def _check_growth(self, parent: _Parent, key: str) -> None:
        """Refuse a tree, of a template within itself, that has no end or next to none."""
        problem, mark = None, (parent.top, id(parent.held))
        if self._depth >= DEEPEST:
            problem = f"rows are nested more than {DEEPEST} deep"
        elif mark in self._seen:
            self._repeats[parent.top] = self._repeats.get(parent.top, 0) + 1
            if any(one.parent and one.parent.held is parent.held for one in parent.place.steps()):
                problem = "this contains itself"
            elif self._repeats[parent.top] > _MOST_REPEATS:
                problem = f"the same objects occur more than {_MOST_REPEATS} times in this tree"
        self._seen[mark] = parent.held  # kept, so that no other object gets its identity
        if problem:
            raise Refusal("RECORDS2", f"{problem}; give flat rows that name each other's ids", key)
