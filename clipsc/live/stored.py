"""Compiles again the source that an image or a generated module has stored."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from pathlib import Path

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Template, imply
from clipsc_runtime.engine.engine import Engine, new_catalog
from clipsc_runtime.formats.construct_image import LoadStep
from clipsc_runtime.language.dialects import DIALECTS
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.values import truth
from clipsc_runtime.program import Program

from ..building.compilation import EXTERNS, Compilation
from ..building.includes import IncludeDepth
from ..building.output import write_module
from ..building.sources import carried_reader
from ..codegen.formatting import lay_out
from ..reuse.deferring import prepare, unit_of
from ..reuse.prepared import excerpt
from ..semantics.constructs import check
from ..semantics.definitions import Definition
from ..syntax.forms import RawForm, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source, error
from .defining import report


def _replay(
    catalog: Catalog,
    steps: Sequence[LoadStep],
    name: str,
    add: Callable[[RawForm, Definition], object],
) -> None:
    settings = catalog.sequence_operator, catalog.class_defaults, catalog.checks_statically
    catalog.checks_statically = False
    try:
        for step in steps:
            module, _, relation = step.relation.partition("::")
            home = catalog.modules.get(module)
            if home is not None and relation not in home.tables[Template.kind]:
                imply(catalog, home, relation)
            catalog.sequence_operator = step.sequence_operator
            catalog.class_defaults = "conservation" if step.conservative else "convenience"
            for raw in split(Source(name, step.source)):
                if not raw.is_construct:
                    raise error("CSTRCPSR1", "expected a construct here", raw.span)
                for definition in check(catalog, parse(raw, catalog.dialect)):
                    add(raw, definition)
    finally:
        catalog.sequence_operator, catalog.class_defaults, catalog.checks_statically = settings
        catalog.current = catalog.modules["MAIN"]


def restore(env: Engine, steps: Sequence[LoadStep], name: str) -> bool:
    """Replace all constructs by those of an image, unless they do not compile."""

    def link(raw: RawForm, definition: Definition) -> None:
        unit_of(prepare(env.catalog, raw, definition), raw.source).link_into(env)

    trial = new_catalog(env.catalog.dialect)
    try:
        _replay(trial, steps, name, lambda _, one: one.declare(trial))
        env.clear()
        _replay(env.catalog, steps, name, link)
    except CompileError as problem:
        report(env, problem)
        return False
    return True


def write_constructs(env: Engine, steps: Sequence[LoadStep], path: str) -> bool:
    """Write a module that defines what the steps define."""
    texts, expands = [], False
    for step in steps:
        if step.source and step.sequence_operator != expands:
            expands = step.sequence_operator
            texts.append(f"(set-sequence-operator-recognition {truth(expands)})")
        if step.conservative:
            texts.append("(set-class-defaults-mode conservation)")
        texts += [step.source] * bool(step.source)
        texts += ["(set-class-defaults-mode convenience)"] * step.conservative
    source = Source(f"{Path(path).stem}.clp", "\n\n".join(texts) + "\n")
    compilation = Compilation([source.name], env.catalog.dialect, lambda _: source)
    try:
        if compilation.failed:
            raise CompileError(*compilation.diagnostics)
        write_module(Path(path), compilation.module().text(lay_out))
    except CompileError as problem:
        report(env, problem)
        return False
    return True


def carried(sources: Mapping[str, str], files: Sequence[str], dialect: str) -> Compilation:
    """The program whose source a generated module carries."""
    read, externs = carried_reader(sources), sources.get(EXTERNS, "")
    attempts = []
    # A module does not say how it was built, but only the right way uses all that it carries.
    for enters_modules, following in product(
        (True, False), (IncludeDepth.LITERAL, IncludeDepth.KNOWN)
    ):
        attempt = Compilation(
            files, DIALECTS[dialect], read, None, externs, following, enters_modules
        )
        if not attempt.failed and {one.name for one in attempt.sources} == set(sources):
            return attempt
        attempts.append(attempt)
    for attempt in attempts:
        if not attempt.failed:
            return attempt
    raise ClipsError("COMPILER2", "".join(map(str, attempts[1].diagnostics)).rstrip())


def recompile(sources: Mapping[str, str], files: Sequence[str], dialect: str) -> Program:
    """Build a module that was made for another runtime again, from the source that it carries."""
    return carried(sources, files, dialect).module().program()


def excerpts(sources: Mapping[str, str], files: Sequence[str], dialect: str) -> list[str]:
    """The source of each unit of a module."""
    return list(map(excerpt, carried(sources, files, dialect).definitions))
