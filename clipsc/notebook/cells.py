"""Runs the forms of a cell: all of them, or after an error none."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import Final
from weakref import WeakKeyDictionary

from clipsc_runtime.api.calls import raising
from clipsc_runtime.api.errors import CLIPSError
from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.history.timeline import savepoint
from clipsc_runtime.language.errors import Exit

from ..live.redefining import Redefinition
from ..live.texts import perform
from ..syntax.forms import RawForm, split
from ..syntax.source import Source

# For each cell that defines something, the module in which it first began.
_beginnings: Final = WeakKeyDictionary[Catalog, dict[object, str]]()


def run_cell(env: Engine, source: Source, identity: str | None) -> None:
    """Raise CLIPSError for the first error. Not every front end gives a cell an `identity`."""
    forms = list(split(source))
    with env.turn:
        with raising(env):
            go_back = savepoint(env)
        defining = False
        try:
            _enter_module(env.catalog, forms, identity)
            for defining, group in groupby(forms, lambda raw: raw.is_construct):
                (_define if defining else _perform)(env, list(group))
        except BaseException as error:
            # As at the prompt, Ctrl-C leaves what the commands have done so far.
            if defining or isinstance(error, Exception):
                go_back()
            if isinstance(error, CLIPSError):
                error.args = (f"{error}\nThe environment is as it was before this cell.",)
            if not isinstance(error, Exit):
                raise


def _enter_module(catalog: Catalog, forms: Sequence[RawForm], identity: str | None) -> None:
    """A cell that is run again must find its constructs, though later cells changed the module."""
    with suppress(StopIteration):
        first = next(raw for raw in forms if raw.is_construct)
        key = identity or tuple(token.word for token in first.tokens[1:3])
        name = _beginnings.setdefault(catalog, {}).setdefault(key, catalog.current.name)
        catalog.current = catalog.modules.get(name, catalog.current)


def _define(env: Engine, forms: Sequence[RawForm]) -> None:
    with raising(env, forms[0].span.text):
        redefinition = Redefinition(env)
        if all(map(redefinition.define, forms)):
            redefinition.finish()


def _perform(env: Engine, forms: Sequence[RawForm]) -> None:
    for raw in forms:
        with raising(env, raw.span.text):
            perform(env, raw)
