"""What a file defines, uses and loads, as far as that shows without the rest of its program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Final, NamedTuple

from clipsc_runtime.language.declarations import builtins_of
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.values import text_of
from clipsc_runtime.objects.classes import SYSTEM_CLASSES

from ..building.footprints import INCLUDING, calls_in
from ..syntax import nodes
from ..syntax.forms import RawForm, skip_nested
from ..syntax.layout import read_forms
from ..syntax.mending import CONSTRUCT_START, Mended
from ..syntax.parser import parse
from ..syntax.source import CompileError, Diagnostic, Source

Name = tuple[str, str]  # a kind of construct, and a name without its module
TEMPLATE: Final = "deftemplate"
FUNCTION: Final = "deffunction"  # generic ones too
CLASS: Final = "defclass"
MODULE: Final = "defmodule"
GLOBAL: Final = "defglobal"
_KINDS: Final = {"defgeneric": FUNCTION, "defmethod": FUNCTION}
_PIECE: Final = re.compile(rf"^[ \t]*{CONSTRUCT_START}", re.MULTILINE)
_DATA: Final = re.compile(r"\s*\(\s*(?:deffacts|definstances)\s+[^\s()]+")
_LONG_DATA: Final = 5000  # characters
_OVERRIDING: Final = re.compile(r"modify|duplicate|.*(make|initialize|modify|duplicate)-instance")
_QUERY: Final = re.compile(r"(any|find|(delayed-)?do-for)(-all)?-(fact|instance)[sp]?")


class Load(NamedTuple):
    """A call that loads a file. The name of a computed one is the last string in it."""

    name: str
    function: str
    is_literal: bool  # it is a top-level `load` of a constant, which the compiler follows


# What happens as a file is read: a load, a `(clear)`, or some constructs.
Event = Load | str
CLEAR: Final = "clear"
CONSTRUCTS: Final = "constructs"


@dataclass(eq=False, slots=True)
class Summary:
    """The names and loads of a text."""

    defines: set[Name] = field(default_factory=set)
    owns: set[tuple[str, ...]] = field(default_factory=set)  # what a program defines only once
    needs: set[Name] = field(default_factory=set)  # it has errors without these
    mentions: set[Name] = field(default_factory=set)  # it uses these if they are defined
    ordered: set[str] = field(default_factory=set)  # relations that cannot be templates
    slots: set[tuple[str, str]] = field(default_factory=set)  # that it defines, by template
    used_slots: set[tuple[str, str]] = field(default_factory=set)
    commands: set[str] = field(default_factory=set)  # what its other top-level forms begin with
    events: list[Event] = field(default_factory=list)
    later: list[tuple[Event, ...]] = field(default_factory=list)  # of each construct that loads
    module: str | None = None  # the one that it leaves current
    is_broken: bool = False
    has_prose: bool = False

    @property
    def has_rules(self) -> bool:
        return any(kind == "defrule" for kind, _ in self.defines)

    def add(self, other: Summary) -> None:
        self.defines |= other.defines
        self.owns |= other.owns
        self.needs |= other.needs
        self.mentions |= other.mentions
        self.ordered |= other.ordered
        self.slots |= other.slots
        self.used_slots |= other.used_slots
        self.commands |= other.commands
        if other.events != [CONSTRUCTS] or self.events[-1:] != [CONSTRUCTS]:
            self.events += other.events
        self.later += other.later
        self.module = other.module or self.module
        self.is_broken |= other.is_broken
        self.has_prose |= other.has_prose


def combined(parts: Iterable[Summary]) -> Summary:
    whole = Summary()
    for part in parts:
        whole.add(part)
    return whole


def is_builtin(name: str) -> bool:
    return name in builtins_of(CLASSIC)


class Summarizer:
    """Summarizes the versions of one file, and reads only the constructs that have changed."""

    def __init__(self) -> None:
        self._source: Source | None = None
        self._pieces: dict[str, Summary] = {}
        self._latest = self._sound = Summary()

    @property
    def has_begun(self) -> bool:
        return self._source is not None

    def summary(self, source: Source) -> Summary:
        """A broken text keeps what its last sound version had, so that its program stays."""
        if source is not self._source:
            texts, known = list(_pieces(source.text)), self._pieces
            self._pieces = {text: known.get(text) or _summary_of(text) for text in set(texts)}
            self._source, self._latest = source, combined(self._pieces[text] for text in texts)
            latest, sound = self._latest, self._sound
            if not latest.is_broken:
                self._sound = latest
            elif sound.events:
                self._latest = combined([latest, sound])
                self._latest.owns = sound.owns
                self._latest.ordered = sound.ordered
                self._latest.events = max(sound.events, latest.events, key=len)
                self._latest.later = max(sound.later, latest.later, key=len)
        return self._latest


def _pieces(text: str) -> Iterator[str]:
    """The text, cut before each construct. Long data becomes one construct for each member."""
    for start, end in pairwise([0, *(one.start() for one in _PIECE.finditer(text)), len(text)]):
        piece = text[start:end]
        if len(piece) > _LONG_DATA and (head := _DATA.match(piece)):
            yield from _members(piece, head[0])
        else:
            yield piece


def _members(text: str, head: str) -> Iterator[str]:
    """Each member of some data under its `head`. What follows a wrong parenthesis is cut short."""
    at = len(head)
    while (token := next(scan(text, at), None)) and token.kind != ")":
        end = skip_nested(text, token.end, 1)[0] if token.kind == "(" else token.end
        if end - at > _LONG_DATA and next(scan(text, end), None) is None:
            break
        if token.kind == "(":
            yield f"{head} {text[token.start : end]})"
        at = end
    rest = text[at:]
    yield f"{head} {rest if '(load' in rest or '(batch' in rest else rest[:_LONG_DATA]}"


def _summary_of(text: str) -> Summary:
    reader = _FormReader()
    for part in read_forms(Source("", text), is_builtin):
        if isinstance(part, Diagnostic):
            reader.found.has_prose |= part.code == "STRAY1"
        else:
            reader.found.is_broken |= isinstance(part, Mended)
            reader.read(part.form if isinstance(part, Mended) else part)
    return reader.found


class _FormReader:
    """Notes the names in syntax trees."""

    def __init__(self) -> None:
        self.found = Summary()
        self._events: list[Event] = []  # of the form that is being read

    def read(self, raw: RawForm) -> None:
        found, self._events = self.found, []
        if raw.is_construct:
            found.events.append(CONSTRUCTS)
            self._header(raw.word(1) or "", raw.word(2) or "")
        try:
            form = parse(raw, CLASSIC)
        except CompileError:
            found.is_broken = True
            return
        self._walk(form)
        if raw.is_construct:
            if any(isinstance(event, Load) for event in self._events):
                found.later.append(tuple(self._events))
            return
        found.commands.add(raw.word(1) or "")
        match form, self._events:
            case nodes.Call(head="load" | "load*", arguments=[nodes.Constant()]), [Load() as load]:
                found.events.append(load._replace(is_literal=True))
            case _:
                found.events += self._events

    def _header(self, keyword: str, written: str) -> None:
        found, (module, _, name) = self.found, written.rpartition("::")
        if keyword == GLOBAL:
            module, name = written, ""
        if module:
            found.module = module
            self._need(MODULE, module)
        if keyword == MODULE:
            found.module = name
        if keyword == "defmessage-handler":
            self._need(CLASS, name)
        elif name:
            found.defines.add((_KINDS.get(keyword, keyword), name))
            if keyword != "defmethod":
                found.owns.add((keyword, written.removeprefix("MAIN::")))

    def _need(self, kind: str, written: str | None) -> None:
        module, _, name = (written or "").rpartition("::")
        if module:
            self._need(MODULE, module)
        if (kind, name) == (MODULE, "MAIN") or (kind == FUNCTION and is_builtin(name)):
            return
        if name and not (kind == CLASS and name in SYSTEM_CLASSES):
            self.found.needs.add((kind, name))

    def _walk(self, form: nodes.Node) -> None:
        waiting = [form]
        while waiting:
            waiting += reversed(self._parts(waiting.pop()))

    def _parts(self, node: nodes.Node) -> Sequence[nodes.Node]:
        """Note the names of a node itself, and give the nodes inside it."""
        found = self.found
        match node:
            case nodes.Constant() | nodes.Variable():
                pass
            case nodes.Call():
                return self._call(node)
            case nodes.GlobalVariable():
                self._need(GLOBAL, node.name)
            case nodes.Connected():
                return [term.value for term in node.terms]
            case nodes.Pattern():
                return self._pattern(node)
            case nodes.Test():
                return [node.call]
            case nodes.Group():
                return node.members
            case nodes.Defrule():
                return [*node.properties, *node.conditions, *node.actions]
            case nodes.Deffunction() | nodes.DefmessageHandler():
                return node.actions
            case nodes.Deffacts():
                return [part for fact in node.facts for part in self._fact(fact)]
            case nodes.Deftemplate():
                name = node.name.text.rpartition("::")[2]
                found.slots |= {(name, slot.name.text) for slot in node.slots}
                return node.slots
            case nodes.SlotDefinition():
                return node.attributes
            case nodes.Attribute():
                return node.values
            case nodes.Defglobal():
                names = {(GLOBAL, one.variable.name) for one in node.assignments}
                found.defines |= names
                found.owns |= names
                return [one.value for one in node.assignments]
            case nodes.Defmodule():
                for port in node.ports:
                    if port.name.text == "import" and port.values:
                        module = nodes.symbol_of(port.values[0]) or ""
                        found.needs.add((MODULE, module))
            case nodes.Defmethod():
                for one in node.restrictions:
                    for written in one.classes:
                        self._need(CLASS, written.text)
                return [*(one.query for one in node.restrictions if one.query), *node.actions]
            case nodes.Defclass():
                for written in node.superclasses:
                    self._need(CLASS, written.text)
                return node.members
            case nodes.Definstances():
                return [part for one in node.instances for part in self._overrides(one.items)]
        return ()

    def _pattern(self, pattern: nodes.Pattern) -> Sequence[nodes.Node]:
        name = pattern.relation.text
        if name == "object":
            for one in (c for s in pattern.slots if s.name.text == "is-a" for c in s.constraints):
                for term in one.terms if isinstance(one, nodes.Connected) else ():
                    self._need(CLASS, nodes.symbol_of(term.value))
        elif pattern.slots:
            self._need(TEMPLATE, name)
            self.found.used_slots |= {(name, slot.name.text) for slot in pattern.slots}
        elif pattern.constraints:
            self.found.ordered.add(name)
        else:
            self.found.mentions.add((TEMPLATE, name))
        return [*pattern.constraints, *(one for slot in pattern.slots for one in slot.constraints)]

    def _fact(self, fact: nodes.Expression) -> Sequence[nodes.Node]:
        """In `(a (b 1))`, `b` is a slot or a function: only the program can tell."""
        if not isinstance(fact, nodes.Call) or fact.head is None:
            return [fact]
        calls = [one for one in fact.arguments if isinstance(one, nodes.Call)]
        if len(calls) < len(fact.arguments):
            self.found.ordered.add(fact.head)
            return fact.arguments
        heads = {one.head for one in calls if one.head}
        self.found.used_slots |= {(fact.head, head) for head in heads}
        self.found.mentions.add((TEMPLATE, fact.head))
        if not all(map(is_builtin, heads)):
            self._need(TEMPLATE, fact.head)
        return [part for one in calls for part in one.arguments]

    def _overrides(self, items: Sequence[nodes.Expression]) -> Sequence[nodes.Node]:
        """The parts of `target of CLASS (slot value)...`, where `of CLASS` is optional."""
        for before, item in pairwise(items):
            if nodes.symbol_of(before) == "of":
                self._need(CLASS, nodes.symbol_of(item))
        slots = (one for one in items[1:] if isinstance(one, nodes.Call))
        return [*items[:1], *(part for slot in slots for part in slot.arguments)]

    def _call(self, call: nodes.Call) -> Sequence[nodes.Node]:
        head, arguments = call.head, call.arguments
        if head is None:
            return call.items
        if head == "assert":
            return [part for fact in arguments for part in self._fact(fact)]
        if head not in ("case", "default"):
            self._need(FUNCTION, head)
        if head == "clear":
            self._events.append(CLEAR)
        elif head == "focus":
            self.found.mentions |= {(MODULE, nodes.symbol_of(one) or "") for one in arguments}
        elif head in INCLUDING and arguments:
            if name := _file_name(arguments[0]):
                self._events.append(Load(name, head, False))
        elif is_builtin(head) and _OVERRIDING.fullmatch(head):
            return self._overrides(arguments)
        elif _QUERY.fullmatch(head) and arguments:
            for member in list(calls_in(arguments[0]))[1:]:
                for one in member.arguments if member.head is None else ():
                    self._need(TEMPLATE if "fact" in head else CLASS, nodes.symbol_of(one))
        return arguments


def _file_name(node: nodes.Expression) -> str | None:
    """The name as it is written, since a string drops the single backslashes of a path."""
    if isinstance(node, nodes.Call) and node.arguments:
        node = node.arguments[-1]
    if isinstance(node, nodes.Constant) and isinstance(node.value, bytes | str):
        return node.span.text.strip('"') if "\\" in node.span.text else text_of(node.value)
    return None
