"""Makes a `Program` of a module that is in no file. This needs no part of the compiler."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from types import CodeType
from typing import TYPE_CHECKING, Any

from clipsc_runtime.program import Program

if TYPE_CHECKING:
    from clipsc_runtime.stack.code_maps import CodeMap

    from .maps import MapNotes

Sources = Sequence[tuple[str, str, bool]]  # the name, the text, and whether another file loads it
# What `marshal` can store: the code of the units, the sources, and a pickle of each unit's text
# and notes for its map.
Packed = tuple[CodeType, Sources, bytes]


@lru_cache(maxsize=64)
def compiled(python: str) -> CodeType:
    return compile(python, "<clipsc>", "exec")


def _program_of(code: CodeType) -> Program:
    namespace: dict[str, Any] = {"__name__": "clipsc_generated"}
    exec(code, namespace)
    program: Program = namespace["program"]
    return program


def instantiate(python: str) -> Program:
    """The program of a whole module's text."""
    return _program_of(compiled(python))


def assemble(
    code: CodeType, sources: Sources, units: Callable[[], Iterable[tuple[str, MapNotes]]]
) -> Program:
    """The program of code that lacks its sources and maps. No map is made until one is read."""
    program = _program_of(code)
    for source in sources:
        program.add_source(*source)
    listed = cache(lambda: list(units()))

    def read_map(position: int) -> CodeMap:
        python, map_notes = listed()[position]
        return map_notes.map_of(python)

    program.module_maps.read_map = read_map
    return program


def unpack(packed: Packed) -> Program:
    code, sources, pickled = packed

    def units() -> Any:
        import pickle

        return pickle.loads(pickled)

    return assemble(code, sources, units)
