"""A checked definition, in a form that can be cached and linked into many environments."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Global
from clipsc_runtime.language import scanner
from clipsc_runtime.language.values import Value, Values
from clipsc_runtime.linker import Linker
from clipsc_runtime.program import Link, Unit

from ..codegen.outlines import Outline
from ..semantics.definitions import Definition
from ..syntax.source import Source, Span
from .catalog_keys import CatalogKey
from .code import CompiledUnit


def excerpt_at(kind: str, module: str, span: Span) -> str:
    """The source of a definition, with the name of its module, so that it stands alone."""
    text = span.text
    if kind == Global.kind:
        return f"(defglobal {module} {text})"
    if kind in ("defmodule", "command"):
        return text
    _, _, name = islice(scanner.scan(text), 3)
    qualifier = "" if "::" in name.word else f"{module}::"
    return text[: name.start] + qualifier + text[name.start :]


def excerpt(definition: Definition) -> str:
    header = definition.header
    return excerpt_at(header.kind, header.module, header.span)


@dataclass(slots=True)
class PreparedDefinition:
    """The definition between the offsets `start` and `end` of a source.

    A deferred one has an `outline`, and gets its `code` later. `constants` fill the blanks of code
    that is shared with other definitions. A constant global has only its value there, and no code.
    """

    kind: str
    module: str
    name: str
    text: str | None
    start: int
    end: int
    code: CompiledUnit | None = None
    constants: Values = ()
    outline: Outline | None = None
    catalog_key: CatalogKey | None = None  # under which it was cached, and is valid
    shared_unit: Unit | None = None  # for every environment of this process

    @staticmethod
    def of(definition: Definition, code: CompiledUnit | None, *rest: Any) -> PreparedDefinition:
        header = definition.header
        named = header.kind, header.module, header.name, header.text
        return PreparedDefinition(*named, header.span.start, header.span.end, code, *rest)

    def __reduce__(self) -> tuple[Any, ...]:
        outline = None if self.code else self.outline
        header = self.kind, self.module, self.name, self.text, self.start, self.end
        return PreparedDefinition, (*header, self.code, self.constants, outline, self.catalog_key)

    def span(self, source: Source) -> Span:
        return Span(source, self.start, self.end)

    def link(self, source: Source) -> Link:
        if self.code is None:
            return self._link_constant
        return self.code.link(self.kind, self.name, self.span(source), self.constants)

    def _constant(self) -> Value:
        return self.constants[0]

    def _link_constant(self, link: Linker) -> None:
        link.define_global(self._constant)

    def unit(self, source: Source, link: Link | None = None) -> Unit:
        """A unit that links the definition: with `link` if that is given, or else with its code."""
        written = partial(excerpt_at, self.kind, self.module, self.span(source))
        link, place = link or self.link(source), partial(_place, source, self.start)
        return Unit(self.kind, self.module, self.name, self.text, link, written, place)


def _place(source: Source, offset: int) -> tuple[str, int]:
    return source.name, source.position(offset)[0]


def compile_unit(catalog: Catalog, definition: Definition) -> Unit:
    """The unit of a definition, with all its code, for one use."""
    prepared = PreparedDefinition.of(definition, CompiledUnit(definition, catalog.dialect))
    return prepared.unit(definition.header.span.source)
