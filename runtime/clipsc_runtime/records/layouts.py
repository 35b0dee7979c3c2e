"""What is worked out once for the constructs of a catalog: the converters of each template."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from ..constructs.catalog import Catalog
from ..constructs.definitions import DERIVED, REQUIRED, Slot, Template
from ..language.errors import UNSET
from ..language.state import not_state
from ..language.values import NUMBER, Value, type_of
from .fields import SlotConverter
from .usage import Booleans, Usage, spells_booleans

if TYPE_CHECKING:
    from .branches import Branch
    from .objects import Reach

Plan = list[tuple[int, Callable[[Any], Value]] | None]  # for each key: its slot, and its converter


@not_state
class Layouts:
    """The layouts of a catalog's templates, for as long as its constructs stay the same."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog, self.version = catalog, catalog.version
        self._templates: dict[Template, Layout] = {}
        self.nestings: dict[object, dict[Template, Branch]] = {}  # for each `nested` so far

    @staticmethod
    def of(catalog: Catalog) -> Layouts:
        known = catalog.record_layouts
        if not isinstance(known, Layouts) or known.version != catalog.version:
            known = catalog.record_layouts = Layouts(catalog)
        return known

    def __getitem__(self, template: Template) -> Layout:
        if template not in self._templates:
            self._templates[template] = Layout(template, self)
        return self._templates[template]

    @cached_property
    def usage(self) -> Usage:
        return Usage(self.catalog)

    @cached_property
    def spells_booleans(self) -> bool:
        """Whether the program may spell a boolean otherwise than as TRUE or FALSE."""
        return spells_booleans(self.catalog)


class Layout:
    """The converters and the defaults of one template."""

    def __init__(self, template: Template, shared: Layouts) -> None:
        self.template, self._shared = template, shared
        slots = template.slots
        self.doubts: list[
            SlotConverter
        ] = []  # those that have just guessed at a boolean's spelling
        self.fields = [self._field(slot, slot.name) for slot in slots]
        self.defaults = list(map(_constant_default, slots))
        self.required = [at for at, slot in enumerate(slots) if slot.default_kind == REQUIRED]
        self.computed = [at for at, default in enumerate(self.defaults) if default is UNSET]
        # The numbers that nobody wrote as defaults. They are filled in last, so as to be counted.
        self.derived_numbers = [
            (at, default)
            for at, default in enumerate(self.defaults)
            if slots[at].default_kind == DERIVED and type_of(default) & NUMBER
        ]
        for at, _ in self.derived_numbers:
            self.defaults[at] = UNSET
        self.with_classes = [at for at, slot in enumerate(slots) if slot.constraint.classes]
        self.plans: dict[tuple[object, bool, bool], Plan] = {}
        self.reaches: dict[str, Reach] = {}  # for each path into a row's objects
        self._gives_booleans: dict[int, bool] = {}

    def _field(self, slot: Slot, place: str | int) -> SlotConverter:
        return SlotConverter(
            slot, partial(self._use, place), partial(self._booleans, place), self.doubts
        )

    def _use(self, place: str | int) -> int:
        if isinstance(place, str):
            return self._shared.usage.of_slot(self.template, place)
        return self._shared.usage.of_field(self.template, place)

    def _booleans(self, place: str | int) -> Booleans:
        shared = self._shared
        if not shared.spells_booleans:
            return Booleans.UPPER
        return shared.usage.booleans(self.template, place)

    def ordered(self, count: int) -> list[SlotConverter]:
        """The converters of at least so many fields of an ordered fact."""
        for at in range(len(self.fields), count):
            self.fields.append(self._field(Slot(str(at + 1)), at))
        return self.fields

    def gives_booleans(self, position: int) -> bool:
        """Whether the symbols `true` and `false` of a slot or a field go out as booleans."""
        known = self._gives_booleans.get(position)
        if known is None:
            template = self.template
            place = position if template.implied else template.slots[position].name
            known = self._shared.usage.holds_booleans(template, place)
            self._gives_booleans[position] = known
        return known

    def name_of(self, field: SlotConverter) -> str:
        """The name of a converter's slot or field, as a message gives it."""
        return f"field {field.slot.name}" if self.template.implied else f"slot `{field.slot.name}`"


def _constant_default(slot: Slot) -> Value:
    if slot.default_kind == REQUIRED:
        return UNSET
    return slot.default_value() if slot.default_kind == DERIVED else slot.default
