"""The compiled code of one definition, which belongs to no module and to no environment."""

from __future__ import annotations

import builtins
import marshal
import pickle
import zlib
from bisect import bisect_right
from functools import partial
from itertools import islice
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any, Final

from clipsc_runtime import interface
from clipsc_runtime.language.declarations import NAMESPACES
from clipsc_runtime.language.dialects import Dialect
from clipsc_runtime.language.families import load
from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.values import Values
from clipsc_runtime.program import Link
from clipsc_runtime.stack.code_maps import MODULE_MAPS, ModuleMaps

from ..codegen.definitions import unit_code
from ..codegen.literals import Names
from ..codegen.module import families_called
from ..codegen.unit import FILL, SHARED, blank_name
from ..network.keys import constant_text
from ..semantics.definitions import Definition
from ..syntax.blanks import fill
from ..syntax.source import Source, Span

if TYPE_CHECKING:
    from clipsc_runtime.stack.code_maps import CodeMap

# The interface is among the built-ins, so that each unit needs only a small dict of globals.
_BUILTINS: Final = vars(builtins) | {name: getattr(interface, name) for name in interface.__all__}


class CompiledUnit:
    """Python code for a definition. That of a `sample` serves every form of the same shape."""

    def __init__(self, definition: Definition, dialect: Dialect, sample: str | None = None) -> None:
        python, map_notes = unit_code(definition, dialect, Names(), sample is not None)
        self._dialect, self._sample, self._blanks = dialect.name, sample, tuple(map_notes.blanks)
        self._families = families_called(python, dialect)
        # Only a message or a trace needs these two, and they are far larger than the code.
        self._for_map = zlib.compress(pickle.dumps((python, map_notes)), 1)
        module = compile(python, "<clipsc>", "exec")
        self._link = next(one for one in module.co_consts if isinstance(one, CodeType))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_link": marshal.dumps(self._link)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _link=marshal.loads(state["_link"]))
        load(self._families)

    def link(self, kind: str, name: str, span: Span, constants: Values = ()) -> Link:
        """The function that links the definition which is written at a place."""
        module_maps = ModuleMaps(span.source.by_name)
        module_maps.units.append((kind, name, self._link))
        module_maps.read_map = partial(CompiledUnit._map, self, span)
        namespace = {
            "__name__": "clipsc_generated",
            "__builtins__": _BUILTINS,
            MODULE_MAPS: module_maps,
        }
        namespace["clips"] = NAMESPACES[self._dialect]
        if self._sample is not None:
            namespace[FILL], namespace[SHARED] = partial(fill, constants, constant_text), {}
            for position in self._blanks:
                namespace[blank_name(position)] = constants[position]
        return FunctionType(self._link, namespace)

    def _map(self, span: Span, _position: int) -> CodeMap:
        python, map_notes = pickle.loads(zlib.decompress(self._for_map))
        code_map: CodeMap = map_notes.map_of(python)
        if self._sample is not None:  # The two forms have their tokens in step.
            sample, source = Source("", self._sample), span.source
            starts = [sample.position(token.start) for token in scan(sample.text)]
            tokens = list(islice(scan(source.text, span.start), len(starts)))

            def moved(*place: int) -> tuple[int, int]:
                return source.position(tokens[bisect_right(starts, place) - 1].start)

            code_map["file"] = source.name
            code_map["places"] = [[at, *moved(*place)] for at, *place in code_map["places"]]
            code_map["operations"] = [
                [*moved(*one[:2]), *one[2:]] for one in code_map.get("operations", ())
            ]
        return code_map
