"""Compiles a whole program, of one or more files, to the text of a module."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Final

from clipsc_runtime.constructs.definitions import Function
from clipsc_runtime.constructs.externs import extern_source
from clipsc_runtime.engine.engine import new_catalog
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import Dialect
from clipsc_runtime.language.values import text_of

from ..codegen.definitions import unit_code
from ..codegen.literals import Names
from ..codegen.module import ModuleCode
from ..semantics import definitions, tree
from ..semantics.constructs import check
from ..semantics.stand_ins import declare_stand_ins
from ..syntax import nodes
from ..syntax.files import SourceFile, read_source
from ..syntax.forms import RawForm
from ..syntax.layout import read_forms
from ..syntax.mending import Mended
from ..syntax.parser import parse
from ..syntax.source import CompileError, Diagnostic, Source, error

# The name of the source that declares a program's externs. A module carries it with its files.
EXTERNS: Final = "<externs>"


def extern_declarations(names: Iterable[str]) -> str:
    return "".join(map(extern_source, dict.fromkeys(names)))


class Compilation:
    """A checked program. `read` gives the text of a file, or raises CompileError.

    `externs` is the text that declares the functions which the host supplies.
    """

    def __init__(
        self,
        files: Sequence[str],
        dialect: Dialect,
        read: Callable[[str], Source] | None = None,
        encoding: str | None = None,
        externs: str = "",
    ) -> None:
        self.dialect = dialect
        self.catalog = new_catalog(dialect)
        self.definitions: list[definitions.Definition] = []
        self.diagnostics: list[Diagnostic] = []
        self.code_page = encoding  # the one that was named, or else the first that was guessed
        self._read = read or partial(read_source, encoding=encoding)
        self._named: list[Source] = []
        self._loaded: list[Source] = []
        self._open: list[str] = []
        self._commands: list[nodes.Form] = []
        self._resetting: set[str] = set()  # the deffunctions that call (reset)
        self.resets = False
        if externs:
            self._loaded.append(Source(EXTERNS, externs))
            self._add_source(self._loaded[-1])
        self._externs = len(self.definitions)
        for file in files:
            try:
                self._named.append(self._read(file))
            except CompileError as problem:
                self.diagnostics += problem.diagnostics
            else:
                self._add_source(self._named[-1])
        self._add_commands()

    @property
    def sources(self) -> list[Source]:
        return [*self._named, *self._loaded]

    @property
    def failed(self) -> bool:
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)

    def _add_source(self, source: Source) -> None:
        self._open.append(os.path.abspath(source.name))
        if isinstance(source, SourceFile):
            self.diagnostics += source.notes
            self.code_page = self.code_page or source.guessed
        for part in read_forms(source, self._is_function):
            match part:
                case Diagnostic():
                    self.diagnostics.append(part)
                case Mended():
                    self.diagnostics.append(part.mistake)
                    if part.form.is_construct:
                        with suppress(CompileError):  # the mending may be to blame
                            self._add_form(part.form)
                case RawForm():
                    try:
                        self._add_form(part)
                    except CompileError as problem:
                        self.diagnostics += problem.diagnostics
        self._open.pop()

    def _is_function(self, name: str) -> bool:
        return name in builtins_of(self.dialect) or any(
            name.rpartition("::")[2] in module.tables[kind]
            for module in self.catalog.modules.values()
            for kind in (Function.kind, "defgeneric")
        )

    def _add_form(self, raw: RawForm) -> None:
        if not raw.is_construct:
            self._note_command(parse(raw, self.dialect), raw.source)
            return
        try:
            self._add(parse(raw, self.dialect))
        except CompileError:
            declare_stand_ins(self.catalog, raw)
            raise

    def _note_command(self, form: nodes.Form, source: Source) -> None:
        match form:
            case nodes.Call(head="clear", arguments=()) if not (
                self.definitions[self._externs :] or self._commands
            ):
                pass
            case nodes.Call(
                head="load" | "load*", arguments=[nodes.Constant(value=bytes() | str()) as file]
            ):
                self._load(file, source)
            case nodes.Call(head="set-sequence-operator-recognition", arguments=[setting]):
                self.catalog.sequence_operator = nodes.symbol_of(setting) != "FALSE"
                self._commands.append(form)
            case nodes.Call(head="set-class-defaults-mode", arguments=[setting]):
                self.catalog.class_defaults = nodes.symbol_of(setting) or "convenience"
                self._commands.append(form)
            case nodes.Call(head="set-static-constraint-checking", arguments=[setting]):
                self.catalog.checks_statically = nodes.symbol_of(setting) != "FALSE"
                self._commands.append(form)
            case _:
                self._commands.append(form)

    def _load(self, file: nodes.Constant, loader: Source) -> None:
        """A loaded file is looked for beside the one that loads it, then where CLIPS would look."""
        name = text_of(file.value)
        for path in (os.path.join(os.path.dirname(loader.name), name), name):
            if os.path.abspath(path) in self._open:
                raise error("LOAD1", f"`{name}` ends up loading itself", file.span)
            try:
                source = self._read(path)
            except CompileError as problem:
                reason = problem.diagnostics[0]
                if reason.code != "ARGACCES3":
                    break
            else:
                self._loaded.append(source)
                self._add_source(source)
                return
        raise error(reason.code, reason.message, file.span)

    def _add(self, form: nodes.Form) -> None:
        for definition in check(self.catalog, form):
            definition.declare(self.catalog)
            self.definitions.append(definition)
            if isinstance(definition, definitions.FunctionDefinition) and self._resets(
                definition.body
            ):
                self._resetting.add(f"{definition.header.module}::{definition.header.name}")

    def _add_commands(self) -> None:
        """Commands come last, since they run with all the constructs loaded."""
        catalog = self.catalog
        last_module = catalog.current
        catalog.current = catalog.modules["MAIN"]
        for form in self._commands:
            match form:
                case nodes.Call(head="reset"):
                    catalog.current = catalog.modules["MAIN"]
                case nodes.Call(head="focus" | "set-current-module", arguments=[name, *_]):
                    catalog.current = catalog.modules.get(nodes.symbol_of(name) or "", last_module)
            try:
                self._add(form)
            except CompileError as problem:
                self.diagnostics += problem.diagnostics
        commands = (one for one in self.definitions if isinstance(one, definitions.Command))
        self.resets = self._resets(tuple(command.expression for command in commands))

    def _resets(self, body: tree.Body) -> bool:
        for part in tree.walk(*body):
            match part:
                case tree.BuiltinCall() if part.builtin.name == "reset":
                    return True
                case tree.FunctionCall(function=Function(full_name=name)) if (
                    name in self._resetting
                ):
                    return True
        return False

    def module(self) -> ModuleCode:
        names = Names()
        units = [unit_code(one, self.dialect, names) for one in self.definitions]
        return ModuleCode(
            units, self.dialect, self.sources, len(self._named), self.resets, self.code_page
        )
