"""An engine as plain data that holds its constructs too, for `pickle` and `copy`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from ..formats import construct_image
from ..language.errors import Halted
from .identity import definitions
from .snapshot import capture, restore

if TYPE_CHECKING:
    from ..program import Program


def pack(env: Engine, program: Program | None) -> dict[str, Any]:
    """The constructs' source and the state. The source is left out if `program` has it all."""
    objects: list[object] = []
    state = capture(env, objects)
    image = None if program and _is_just(env, program) else construct_image.encode(env.catalog)
    return {
        "dialect": env.catalog.dialect.name,
        "code_page": env.code_page,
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
    else:
        steps = construct_image.decode(packed["constructs"], name, env.catalog.dialect)
        if steps and not compiler().restore(env, steps, "<pickle>"):
            raise Halted("FALSE")
    env.code_page = packed["code_page"]
    restore(env, packed["state"], name, checks_program=False, objects=packed.get("objects", ()))
