"""Reads the loaded files again after an edit: all of them, or after an error none."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple
from weakref import WeakKeyDictionary

from clipsc_runtime.constructs.catalog import Catalog, Construct
from clipsc_runtime.constructs.definitions import Function, Global, Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.objects.classes import Class

from ..syntax.forms import RawForm
from ..syntax.source import CompileError, Diagnostic, Source
from .defining import objection, report
from .guessed_pages import read_program

_Forms = list[tuple[str, RawForm]]  # each construct, after the module in which it is read


class _File(NamedTuple):
    names: tuple[str, ...]  # as its constructs know it, the latest last
    module: str | None  # in which its loading began; None for where the file before it ends


_loaded: Final = WeakKeyDictionary[Catalog, dict[str, _File]]()  # by catalog, so (clear) forgets


def note_load(catalog: Catalog, path: str) -> None:
    """Remember a file that is about to be loaded."""
    files, place = _loaded.setdefault(catalog, {}), os.path.abspath(path)
    known = files.get(place, _File((), catalog.current.name))
    files[place] = known._replace(names=(*known.names, path))


def loaded_files(env: Engine) -> list[str]:
    """What `load` has read since the last `clear`, in order."""
    return [file.names[-1] for file in _loaded.get(env.catalog, {}).values()]


def reload(env: Engine, files: Sequence[str] | None = None) -> bool:
    """Give the environment the constructs that its files now have, and say whether that worked.

    `files` are those of a built program, and come before the ones that `load` has read.
    The commands in a file are not run. Errors are reported, and leave everything as it was.
    """
    from clipsc_runtime.history.timeline import savepoint  # which a mere `load` should not import

    known = {os.path.abspath(path): _File((path,), None) for path in files or ()}
    for place, file in _loaded.get(env.catalog, {}).items():
        first = known.get(place, file._replace(names=()))
        known[place] = first._replace(names=first.names + file.names)
    if not known:
        env.report("RELOAD1", "there is nothing to reload, since no file has been loaded")
        return False
    go_back, done = savepoint(env), False
    try:
        with env.step("(reload)"):
            done = _replace(env, known)
    except CompileError as problem:
        report(env, problem)
    finally:
        if not done:
            go_back()
    return done


def _replace(env: Engine, files: dict[str, _File]) -> bool:
    from .redefining import Redefinition

    catalog, current = env.catalog, env.catalog.current
    forms, holders = _read(env, files)
    names = {*files, *(name for file in files.values() for name in file.names)}
    redefinition = Redefinition(env)
    redefinition.withdraw(_outdated(catalog, names, holders))
    for module, raw in forms:
        catalog.current = catalog.modules.get(module, catalog.current)
        if not redefinition.define(raw):
            return False
    redefinition.finish()
    env.forgive()
    catalog.current = current
    return True


def _read(env: Engine, files: dict[str, _File]) -> tuple[_Forms, set[tuple[str, str]]]:
    """The constructs of the files, and the kind and full name of each template and class."""
    forms: _Forms = []
    holders, functions, module = set(), set(env.builtins), "MAIN"
    for place, file in files.items():
        name, module = file.names[-1], file.module or module
        path = name if os.path.abspath(name) == place else place  # after a `chdir`
        with env.routers.host.granting("read", path):
            text = read_program(env, path).text
        for raw in _constructs_of(env, Source(name, text), functions):
            forms.append((module, raw))
            kind, written = raw.word(1) or "", raw.word(2) or ""
            prefix, _, bare = written.rpartition("::")
            module = (written if kind in ("defmodule", Global.kind) else prefix) or module
            if kind in (Template.kind, Class.kind):
                holders.add((kind, f"{module}::{bare}"))
            elif kind in (Function.kind, Generic.kind, "defmethod"):
                functions |= {bare, written}
    return forms, holders


def _constructs_of(env: Engine, source: Source, functions: set[str]) -> Iterator[RawForm]:
    """A form that calls no function may be a misspelt construct, and so is an error."""
    from ..syntax.layout import read_forms

    for part in read_forms(source, functions.__contains__):
        if isinstance(part, Diagnostic):
            env.routers.write("stderr", str(part))
        elif not isinstance(part, RawForm):
            raise CompileError(part.mistake)
        elif part.is_construct:
            yield part
        elif part.word(1) not in functions and (problem := objection(env.catalog, part)):
            raise problem


def _outdated(catalog: Catalog, files: set[str], holders: set[tuple[str, str]]) -> list[Construct]:
    """What came from the files, but for the `holders`, which keep their facts and instances."""
    from .redefining import all_constructs

    old = dict.fromkeys(
        one
        for one in all_constructs(catalog)
        if one.origin and one.origin.unit and one.origin.unit.place()[0] in files
        if (one.kind, one.full_name) not in holders
        if not (isinstance(one, Function) and one.extern)
    )
    for generic in catalog.every(Generic):  # It goes with its last method.
        methods = [method for method in generic.methods if not method.system]
        if any(method not in old for method in methods):
            old.pop(generic, None)
        elif methods:
            old[generic] = None
    return list(old)
