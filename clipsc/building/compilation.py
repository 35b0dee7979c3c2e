"""Checks the forms of a whole program, of one or more files, and makes a module of them."""

from __future__ import annotations

import os
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any, Final

from clipsc_runtime.constructs.definitions import Function
from clipsc_runtime.constructs.externs import extern_source
from clipsc_runtime.engine.engine import new_catalog
from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import Dialect

from ..codegen.definitions import unit_code
from ..codegen.literals import Names
from ..codegen.module import ModuleCode
from ..codegen.record_types import record_types
from ..codegen.rule_notes import rule_notes
from ..semantics import definitions, tree
from ..semantics.constructs import check
from ..semantics.lasting import may_last, reaches_outside
from ..semantics.stand_ins import declare_stand_ins
from ..semantics.usage import usage_of
from ..syntax import nodes
from ..syntax.files import SourceFile
from ..syntax.forms import RawForm
from ..syntax.layout import read_forms
from ..syntax.mending import Mended
from ..syntax.parser import parse
from ..syntax.source import CompileError, Diagnostic, Source, Span, error
from . import includes
from .footprints import SETTINGS, Functions, calls_in
from .includes import IncludeDepth
from .known_values import KnownValues
from .sources import Disk, Read
from .written import Written

# The name of the source that declares a program's externs. A module carries it with its files.
EXTERNS: Final = "<externs>"


def extern_declarations(names: Iterable[str]) -> str:
    return "".join(map(extern_source, dict.fromkeys(names)))


class Compilation:
    """A checked program. `read` gives the text of a file, or raises CompileError.

    `externs` is the text that declares the functions which the host supplies. Without
    `enters_modules`, a `set-current-module` leaves the constructs alone, as before interface 3.
    The constructs that begin at the `skipped` places, each a file and an offset, are not read.
    """

    def __init__(
        self,
        files: Sequence[str],
        dialect: Dialect,
        read: Read | None = None,
        encoding: str | None = None,
        externs: str = "",
        following: IncludeDepth = IncludeDepth.LITERAL,
        enters_modules: bool = True,
        skipped: Container[tuple[str, int]] = (),
    ) -> None:
        self.dialect = dialect
        self.catalog = new_catalog(dialect)
        self.written: list[Written] = []  # in the order in which CLIPS would meet them
        self.definitions: list[definitions.Definition] = []
        self.diagnostics: list[Diagnostic] = []
        # Each form with errors: its place, how many forms were written up to it, and the errors.
        self.refused: list[tuple[Span, int, Sequence[Diagnostic]]] = []
        self.functions = Functions()
        self.code_page = encoding  # the one that was named, or else the first sure guess
        self._sure_of_page = encoding is not None
        self._read = read or Disk(encoding).read
        self._following = following
        self._enters_modules = enters_modules
        self._skipped = skipped
        self._known = KnownValues(self.catalog)
        self._named: list[Source] = []
        self._loaded: list[Source] = []
        self._open: list[str] = []
        self._root = ""
        self._commands: list[Written] = []  # those that are not checked yet
        self._resetting: set[str] = set()  # the deffunctions that call (reset)
        self._has_constructs = False
        if externs:
            self._loaded.append(Source(EXTERNS, externs))
            self._add_source(self._loaded[-1])
            self.written, self._has_constructs = [], False
        for file in files:
            try:
                self._named.append(self._read(file))
            except CompileError as problem:
                self.diagnostics += problem.diagnostics
            else:
                self._root = self._named[-1].name
                self._add_source(self._named[-1])
        self._add_commands()
        if following is IncludeDepth.ALL:
            self._load_for_actions()
        commands = (one for one in self.definitions if isinstance(one, definitions.Command))
        self.resets = self._resets(tuple(command.expression for command in commands))

    @property
    def sources(self) -> list[Source]:
        return [*self._named, *self._loaded]

    @property
    def failed(self) -> bool:
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)

    @property
    def loads_later(self) -> bool:
        """Whether the program is known to load some file at run time."""
        return any(one.loads for one in self.written) or any(
            next(includes.literal_includes(one.actions), None) for one in self.definitions
        )

    def _add_source(self, source: Source) -> None:
        self._open.append(_identity(source))
        if isinstance(source, SourceFile) and source.guessed:
            self.diagnostics += source.notes
            if not self.code_page or (source.guessed.sure and not self._sure_of_page):
                self.code_page, self._sure_of_page = source.guessed.page, source.guessed.sure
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
                        self._refuse(part.span, problem)
        self._open.pop()

    def _refuse(self, form: Span, problem: CompileError) -> None:
        self.diagnostics += problem.diagnostics
        self.refused.append((form, len(self.written), problem.diagnostics))

    def _is_function(self, name: str) -> bool:
        return name in builtins_of(self.dialect) or any(
            name.rpartition("::")[2] in module.tables[kind]
            for module in self.catalog.modules.values()
            for kind in (Function.kind, "defgeneric")
        )

    def _add_form(self, raw: RawForm) -> None:
        if not raw.is_construct:
            command = parse(raw, self.dialect)
            assert isinstance(command, nodes.Expression)
            self._note_command(command)
            return
        if not self._has_constructs:
            self._has_constructs = True
            self._drop_leading_clears()
        if (raw.source.name, raw.tokens[0].start) in self._skipped:
            return
        try:
            self.written.append(Written(parse(raw, self.dialect), self._root))
            self._add(self.written[-1])
        except CompileError:
            declare_stand_ins(self.catalog, raw)
            raise

    def _drop_leading_clears(self) -> None:
        """Drop each opening `(clear)`, which would otherwise run after the constructs load."""
        harmless = SETTINGS | {"clear", "reset"}
        leading = takewhile(
            lambda one: all(call.head in harmless for call in calls_in(one.form)), self.written
        )
        dropped = {one for one in leading if _is_clear(one.form)}
        self.written = [one for one in self.written if one not in dropped]
        self._commands = [one for one in self._commands if one not in dropped]

    def _note_command(self, form: nodes.Expression) -> None:
        if _is_clear(form) and not (self._has_constructs or self._commands):
            return
        command, literal = Written(form, self._root), includes.literal_load(form)
        loads = [literal] if literal else self._known.includes(form)
        command.loads, command.is_idle = loads or (), loads == []
        if command.loads and (literal or self._following >= IncludeDepth.KNOWN):
            if self._follow(command):
                return
            if literal and command.unread:
                self.written.append(command)
                raise CompileError(command.unread)
        match form:
            case nodes.Call(head="set-sequence-operator-recognition", arguments=[setting]):
                self.catalog.sequence_operator = nodes.symbol_of(setting) != "FALSE"
            case nodes.Call(head="set-class-defaults-mode", arguments=[setting]):
                self.catalog.class_defaults = nodes.symbol_of(setting) or "convenience"
            case nodes.Call(head="set-static-constraint-checking", arguments=[setting]):
                self.catalog.checks_statically = nodes.symbol_of(setting) != "FALSE"
            case nodes.Call(head="set-current-module", arguments=[given]):
                if type(name := self._known.value(given)) is str:
                    command.enters = name
                    if self._enters_modules:
                        self.catalog.current = self.catalog.modules.get(name, self.catalog.current)
        self._known.obey(form)
        self.written.append(command)
        self._commands.append(command)

    def _follow(self, command: Written) -> bool:
        """Put the files that a command loads in its place, if they can all be read."""
        sources = []
        for include in command.loads:
            try:
                sources.append(command.file(self._read, include))
            except CompileError as problem:
                command.unread = includes.unread(include, problem)
                return False
        for include, source in zip(command.loads, sources, strict=True):
            if _identity(source) in self._open:
                raise error("LOAD1", f"`{include.name}` ends up loading itself", include.span)
            self._loaded.append(source)
            self._add_source(source)
        return True

    def _load_for_actions(self) -> None:
        """Add each file that an action names, once, and those that its actions name."""
        seen = set(map(_identity, self.sources))
        for one in self.written:
            self._root = one.root
            for definition in one.definitions:
                for include in includes.literal_includes(definition.actions):
                    with suppress(CompileError):
                        source = one.file(self._read, include)
                        if _identity(source) not in seen:
                            seen.add(_identity(source))
                            self.catalog.current = self.catalog.modules[definition.header.module]
                            self._add_source(source)
                            self._add_commands()

    def _add(self, written: Written) -> None:
        try:
            for definition in check(self.catalog, written.form, len(self.refused)):
                definition.declare(self.catalog)
                self.definitions.append(definition)
                written.definitions.append(definition)
                if not written.is_command:
                    self._known.define(written.form, definition)
                self.functions.add(definition)
                if isinstance(definition, definitions.FunctionDefinition) and self._resets(
                    definition.body
                ):
                    self._resetting.add(f"{definition.header.module}::{definition.header.name}")
        except CompileError as problem:
            written.undefined = includes.undefined_names(written.form, problem)
            raise

    def _add_commands(self) -> None:
        """Commands come last, since they run with all the constructs loaded."""
        catalog = self.catalog
        last_module = catalog.current
        catalog.current = catalog.modules["MAIN"]
        for command in self._commands:
            match command.form:
                case nodes.Call(head="reset"):
                    catalog.current = catalog.modules["MAIN"]
                case nodes.Call(head="focus" | "set-current-module", arguments=[given, *_]):
                    name = command.enters or nodes.symbol_of(given) or ""
                    catalog.current = catalog.modules.get(name, last_module)
            try:
                self._add(command)
            except CompileError as problem:
                self._refuse(command.form.span, problem)
        self._commands.clear()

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
        forms: dict[int, Any] = {id(one): w.form for w in self.written for one in w.definitions}
        return ModuleCode(
            units,
            self.dialect,
            self.sources,
            len(self._named),
            self.resets,
            self.code_page,
            record_types(self.catalog),
            list(map(usage_of, self.definitions)),
            may_last(self.definitions, builtins_of(self.dialect)),
            [
                rule_notes(one, forms[id(one)])
                if isinstance(one, definitions.RuleDefinition)
                else ()
                for one in self.definitions
            ],
            reaches_outside(self.definitions, builtins_of(self.dialect)),
        )


def _is_clear(form: nodes.Form) -> bool:
    return isinstance(form, nodes.Call) and form.head == "clear" and not form.arguments


def _identity(source: Source) -> str:
    """The same for all names of one file."""
    if not isinstance(source, SourceFile):
        return source.name
    try:
        return os.path.realpath(source.name)
    except UnicodeEncodeError:  # the locale cannot spell it
        return os.path.abspath(source.name)
