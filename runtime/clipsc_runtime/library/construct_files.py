"""Writing the constructs to a file: as CLIPS text, as an image, or as a Python module."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from ..constructs.catalog import Catalog, Construct, Module
from ..constructs.definitions import Function, Template
from ..engine.compiler_hook import compiler
from ..formats import construct_image
from ..generics.dispatch import Generic
from ..io.whole_files import read_file, write_file
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Lexeme, Value, string, text_of
from ..objects.classes import Class
from ..operations.construct_kinds import KINDS, forward_declaration, members

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("construct_files")


def _exporters_first(catalog: Catalog) -> Iterator[Module]:
    """The modules, each after those that it imports from, as far as that can be."""
    waiting = dict(catalog.modules)
    while waiting:
        ready = [
            name
            for name, module in waiting.items()
            if not any(port.module in waiting for port in module.imports)
        ]
        yield waiting.pop((ready or list(waiting))[0])


def _pretty_text(catalog: Catalog) -> str:
    """The constructs as CLIPS saves them: by module and kind, whatever they need of each other."""
    texts: list[str | None] = []
    for module in _exporters_first(catalog):
        texts.append(module.text)
        functions = module.tables[Function.kind].values()
        texts += [forward_declaration(one) + "\n" for one in functions if one.text]
        methods: list[Construct] = []
        for construct in (one for kind in KINDS for one in module.tables[kind].values()):
            texts.append(construct.text)
            if isinstance(construct, Generic):
                methods += construct.methods
            elif construct.text:  # so the handlers of a system class are not saved, as in CLIPS
                texts += [handler.text for handler in members(construct)]
        texts += [method.text for method in methods]
    return "".join(text + "\n" for text in texts if text)


@builtin("save", "lexeme", "boolean")
def save(env: Engine, file: Lexeme) -> bool:
    """Write the constructs to a file, pretty-printed."""
    text = _pretty_text(env.catalog)
    with suppress(ClipsError):  # without the compiler, there is no telling whether it loads
        if not compiler().loads(env.catalog, text):
            steps = construct_image.steps(env.catalog)
            sources = "".join(f"{step.source}\n\n" for step in steps if step.source)
            text = sources if compiler().loads(env.catalog, sources) else text
    return write_file(env, text_of(file), string(text))


def _has_slots(catalog: Catalog) -> bool:
    """In CLIPS each slot has a record of constraints, even one that allows anything."""
    return any(one.slots for one in catalog.every(Template)) or any(
        one.slots for one in catalog.every(Class)
    )


@builtin("bsave", "lexeme", "boolean")
def bsave(env: Engine, file: Lexeme) -> bool:
    """Write the constructs to an image that `bload` reads."""
    written = write_file(env, text_of(file), construct_image.encode(env.catalog))
    if written and not env.memory.checks_constraints and _has_slots(env.catalog):
        message = "dynamic constraint checking is off, so CLIPS would not save the constraints"
        env.warn("CSTRNBIN1", f"{message}; this image keeps them")
    return written


@builtin("bload", "lexeme", "boolean")
def bload(env: Engine, file: Lexeme) -> bool:
    """Clear the environment, and define the constructs of an image that `bsave` wrote."""
    name = text_of(file)
    content = read_file(env, name)
    if content is None:
        return False
    try:
        steps = construct_image.decode(content, name, env.catalog.dialect)
        return bool(compiler().restore(env, steps, name))
    except ClipsError as error:
        env.report(error.code, error.message)
        return False


@builtin("constructs-to-python", "lexeme", "boolean", yields=True)
def constructs_to_python(env: Engine, file: Lexeme) -> bool:
    """Write the constructs as a Python module, as `clipsc build` does."""
    env.routers.host.approve(f"write `{text_of(file)}`")
    return bool(compiler().write_constructs(env, construct_image.steps(env.catalog), text_of(file)))


@builtin("constructs-to-c", "lexeme integer lexeme? integer?")
def constructs_to_c(env: Engine, name: Lexeme, *options: Value) -> None:
    """An error that points to `constructs-to-python`."""
    instead = f'(constructs-to-python "{text_of(name)}.py")'
    env.report("UNSUPPORTED2", f"clipsc writes Python and not C: use {instead}")
