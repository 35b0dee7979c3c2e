"""An engine as plain data that holds its constructs too, for `pickle` and `copy`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..constructs.catalog import Catalog, Construct, ConstructSource
from ..constructs.definitions import Function, Template, imply
from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from ..formats import construct_image
from ..formats.construct_image import LoadStep
from ..generics.dispatch import Method
from ..language.errors import Halted
from .identity import definitions
from .snapshot import capture, restore

if TYPE_CHECKING:
    from ..program import Program


class _Compiled(list[ConstructSource | LoadStep]):
    """An environment's constructs, by the units that linked them. Any copy may share these."""

    def __deepcopy__(self, memo: dict[int, Any]) -> _Compiled:
        return self

    def link_into(self, env: Engine) -> None:
        """Define them in a new engine. Its settings are left to the state, which comes next."""
        catalog = env.catalog
        catalog.checks_statically = False
        for part in self:
            catalog.sequence_operator = part.sequence_operator
            if isinstance(part, ConstructSource):
                part.unit.link_into(env)
            elif part.relation:
                module, _, relation = part.relation.partition("::")
                home = catalog.modules.get(module)
                if home is not None and relation not in home.tables[Template.kind]:
                    imply(catalog, home, relation)
            elif part.source and not compiler().build(env, part.source):
                raise Halted("FALSE")


def _compiled(catalog: Catalog) -> _Compiled | None:
    """None if some unit would not link as it did, because of a change since."""
    parts = _Compiled()
    for item in construct_image.order(catalog):
        if isinstance(item, Construct) and _is_outdated(item):
            return None
        origin = None if isinstance(item, LoadStep) else item.origin
        parts.append(origin if origin and origin.unit else construct_image.step_of(item))
    return parts


def _is_outdated(item: Construct) -> bool:
    if isinstance(item, Function) and hasattr(item.body, "__wrapped__"):
        return True  # Its callers were compiled for other parameters.
    if isinstance(item, Method) and construct_image.follows_gap(item):
        return True
    return any(used.name not in used.module.tables[used.kind] for used in item.uses)


def pack(env: Engine, program: Program | None, stays: bool = False) -> dict[str, Any]:
    """The constructs' source and the state. The source is left out if `program` has it all.

    What `stays` in this process has compiled code in place of the source, where that will do.
    """
    objects: list[object] = []
    state = capture(env, objects)
    image: _Compiled | bytes | None = None
    if not (program and _is_just(env, program)):
        image = _compiled(env.catalog) if stays else None
        image = construct_image.encode(env.catalog) if image is None else image
    return {
        "dialect": env.catalog.dialect.name,
        "code_page": env.code_page,
        "page_guess": env.page_guess,
        "constructs": image,
        "state": state,
        "objects": objects,
    }


def _is_just(env: Engine, program: Program) -> bool:
    """Whether no construct has been added, replaced or removed since the program was loaded."""
    units = [unit for unit in program.current().units if unit.kind != "command"]
    parts = [part for _, parts in definitions(env.catalog) for part in parts]
    present = {part.origin.source for part in parts if part.origin}
    if not present <= {unit.source for unit in units}:
        return False
    # A unit that is missing here may be one that a later unit of the program replaces.
    names = {(unit.kind, unit.module, unit.name) for unit in units if unit.source in present}
    return all(
        unit.source in present
        or (
            unit.kind not in ("defmethod", "defmessage-handler")
            and (unit.kind, unit.module, unit.name) in names
        )
        for unit in units
    )


def unpack(env: Engine, packed: dict[str, Any], program: Program | None) -> None:
    """Give a new engine what `pack` took from another."""
    name = "the pickled environment"
    if packed["constructs"] is None:
        assert program is not None
        program.load(env)
    elif isinstance(packed["constructs"], _Compiled):
        packed["constructs"].link_into(env)
    else:
        steps = construct_image.decode(packed["constructs"], name, env.catalog.dialect)
        if steps and not compiler().restore(env, steps, "<pickle>"):
            raise Halted("FALSE")
    env.code_page, env.page_guess = packed["code_page"], packed.get("page_guess")
    restore(env, packed["state"], name, checks_program=False, objects=packed.get("objects", ()))
