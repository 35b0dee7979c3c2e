"""What each name in a program's source means.

The program is checked once more for this, and only when a request needs it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Final

from clipsc_runtime.language.dialects import Dialect

from ..building.compilation import Compilation, extern_declarations
from ..building.includes import IncludeDepth
from ..building.results import Request
from ..building.sources import find
from ..semantics import tree
from ..semantics.branches import object_patterns_of
from ..semantics.definitions import RuleDefinition
from ..semantics.handlers import SelfSlot
from ..semantics.instance_queries import InstanceQuery, InstanceSlot
from ..semantics.instances import ChangeInstance, Initialize, InstancesDefinition
from ..semantics.modules import PORTABLE
from ..semantics.patterns import CLASS, NAME
from ..semantics.resolutions import MODULE, Named, noting
from ..syntax import nodes
from ..syntax.source import CompileError, Source, Span
from .documents import Document
from .fact_origins import FactOrigins
from .late_names import LateNames, word_of
from .mentions import CLASS_SLOT, MESSAGE, Mentions, start_of
from .variable_mentions import add_variables
from .workspace import Analysis, ProgramFiles, Workspace

_SOURCE_FILES: Final = ("*.clp", "*.CLP", "*.bat")


def head_of(span: Span, name: str) -> Span:
    """The name that some parentheses begin with."""
    offset = span.start + 1
    text = span.source.text
    while text[offset].isspace() or text[offset] == ";":
        offset = text.index("\n", offset) if text[offset] == ";" else offset + 1
    return Span(span.source, offset, offset + len(name))


class Index:
    """`texts` stand in for the sources of some names. The files that actions load count too."""

    def __init__(
        self, workspace: Workspace, request: Request, dialect: Dialect, texts: Mapping[str, str]
    ) -> None:
        self.request, self._workspace = request, workspace
        self.files = ProgramFiles(workspace, request, texts)
        externs = extern_declarations(request.externs)
        with noting() as noted:
            self.program = program = Compilation(
                request.files, dialect, self.files.read, request.encoding, externs, IncludeDepth.ALL
            )
        self.parts = [part for _, part, _ in noted.expressions]
        self.mentions = Mentions()
        self.origins = FactOrigins(program.catalog, program.definitions, self.parts)
        self.late = LateNames(program.catalog, self.origins, self.mentions)
        for span, named, defines in noted.names:
            if named.kind != "defmessage-handler":  # whose name is that of a class
                self.mentions.name(span, named, defines)
        add_variables(self.mentions, noted, program.definitions)
        for written in program.written:
            self._add_form(written.form)
        self._add_slots_of_objects()
        self._add_parts(noted.expressions)
        self.unread: list[tuple[str, tree.Node]] = []  # the files whose text is not known
        self.instance_files: list[Source] = []
        self.data_files: list[Source] = []  # of facts
        self._add_files()

    def neighbours(self, paths: Iterable[str]) -> Iterator[Source]:
        """The source files in the folders of some files, which are not of this program."""
        own = {source.name for source in self.files.sources.values() if source}
        for folder in sorted({Path(path).parent for path in paths if Path(path).is_absolute()}):
            for path in sorted(one for kind in _SOURCE_FILES for one in folder.glob(kind)):
                with suppress(CompileError):
                    source = self.files.latest(str(path))
                    yield from [source] * (source.name not in own)

    def files_with(self, source: Source) -> Sequence[str]:
        """The files that are named in the program of some other file."""
        return self._workspace.finder.program_of(source.name).files

    def _add_form(self, form: nodes.Form) -> None:
        match form:
            case nodes.Defmodule():
                self.mentions.name(form.name.span, Named(MODULE, "", form.name.text), True)
                for port in form.ports:
                    self._add_port(form.name.text, port)
            case nodes.DefmessageHandler(message=message):
                self.mentions.name(message.span, Named(MESSAGE, "", message.text), True)
            case nodes.Defclass():
                for slot in form.members:
                    if isinstance(slot, nodes.SlotDefinition):
                        named = Named(CLASS_SLOT, "", slot.name.text)
                        self.mentions.name(slot.name.span, named, True)

    def _add_port(self, module: str, port: nodes.Attribute) -> None:
        """An export comes before what it names, so the checker cannot resolve it."""
        catalog, items = self.program.catalog, port.values
        if port.name.text == "import" and items:
            module, items = nodes.symbol_of(items[0]) or "", items[1:]
        kind = nodes.symbol_of(items[0]) if items else None
        if kind in PORTABLE and module in catalog.modules:
            for item in items[1:]:
                name = nodes.symbol_of(item) or ""
                for one in catalog.visible(kind, name, catalog.modules[module]):
                    self.mentions.name(item.span, Named.of(one))

    def _object_slots(self) -> Iterator[tuple[Span, str]]:
        parts = list(self.parts)
        for one in self.program.definitions:
            parts += one.body if isinstance(one, InstancesDefinition) else ()
            for branch in one.branches if isinstance(one, RuleDefinition) else ():
                for slot in (slot for each in object_patterns_of(branch) for slot in each.slots):
                    if (name := str(slot.position)) not in (CLASS, NAME):
                        yield head_of(slot.span, name), name
        for part in parts:
            match target := getattr(part, "target", part):
                case SelfSlot():
                    yield target.span, target.slot.name
                case Initialize() | ChangeInstance():
                    given = (override.slot for override in target.overrides)
                    yield from ((slot.span, word) for slot in given if (word := word_of(slot)))
                case InstanceQuery():
                    inside = tree.walk(target)
                    yield from ((at.span, at.slot) for at in inside if isinstance(at, InstanceSlot))

    def _add_slots_of_objects(self) -> None:
        for span, name in self._object_slots():
            self.mentions.name(span, Named(CLASS_SLOT, "", name))

    def _add_parts(self, expressions: Sequence[tuple[nodes.Expression, tree.Node, str]]) -> None:
        # Only in a rule's actions is it certain which module is the current one.
        rules = (one for one in self.program.definitions if isinstance(one, RuleDefinition))
        in_rules = {start_of(part.span) for rule in rules for part in tree.walk(*rule.body)}
        for _, part, module in expressions:
            self.late.read(part, module if start_of(part.span) in in_rules else None)
            slots: list[tuple[Span, str]] = []
            match part:
                case tree.Change(fact=fact):
                    slots = [(head_of(one.span, one.name), one.name) for one in part.slots]
                case tree.MemberSlot():
                    fact, slots = tree.Local(part.span, part.var), [(part.span, part.slot)]
            for word, name in slots:
                if (word.source.name, word.end - len(name)) not in self.mentions.by_start:
                    having = self.origins.templates(fact, (name for _, name in slots))
                    self.late.slot(word, name, having)
        self.late.finish()

    def _add_files(self) -> None:
        written = self.program.written
        followed = {start_of(load.span) for one in written if not one.unread for load in one.loads}
        roots = {one.form.span.source.name: one.root for one in written}
        for function, node in self.late.files:
            if "save" in function:
                continue
            source, name, within = None, word_of(node), node.span.source.name
            with suppress(CompileError):
                if name and not function.startswith("bload"):
                    source = find(self.files.read, name, within, roots.get(within, within))
            if source is None:
                if start_of(node.span) not in followed:
                    self.unread.append((function, node))
            elif function == "load-facts":
                self.data_files.append(source)
                self.late.facts(Span(source, 0, len(source.text)))
            elif function.endswith("-instances"):
                self.instance_files.append(source)


def _kept(_: Analysis) -> list[Index]:
    return []


def index_of(workspace: Workspace, document: Document) -> Index:
    analysis = workspace.analysis(document)
    kept = analysis.derived(_kept)
    if not kept or not kept[0].files.are_current():
        kept[:] = [Index(workspace, analysis.request, analysis.compilation.dialect, {})]
    return kept[0]
