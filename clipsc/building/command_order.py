"""Warns where it matters that a build runs the commands after all the constructs.

It goes through the forms as CLIPS would, and keeps what the commands so far have done.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Final, NamedTuple

from clipsc_runtime.constructs.definitions import DYNAMIC
from clipsc_runtime.network.declarations import POSITIVE

from ..semantics import definitions, tree
from ..semantics.branches import Branch, object_patterns_of, patterns_of
from ..semantics.classes import ClassDefinition
from ..semantics.generics import MethodDefinition
from ..semantics.handlers import HandlerDefinition
from ..semantics.patterns import Pattern
from ..syntax import nodes
from ..syntax.forms import split
from ..syntax.source import CompileError, Diagnostic, warning
from .compilation import Compilation
from .footprints import SETTINGS, Footprint, Key, key_of
from .silencing import Silencers, advice
from .sources import Read
from .written import Written

_CODE: Final = "ORDER1"
_INITIAL: Final = ("deffacts", "definstances")
_ORDERED: Final = ("defrule", *_INITIAL)  # the kinds whose order of definition shows
_ANY_FACTS: Final = {"load-facts", "bload-facts", "assert-string", "str-assert", "eval"}
_ANY_INSTANCES: Final = {"load-instances", "restore-instances", "bload-instances", "eval"}
_GENERATORS: Final = {"seed", "random", "setgen", "gensym", "gensym*"}
_FIRING: Final = {"run", "step", "agenda"}
# After these, nothing that a reset takes back has shown.
_SILENT: Final = (
    SETTINGS
    | _ANY_FACTS
    | _ANY_INSTANCES
    | {"reset", "clear", "focus", "retract", "format", "open", "close"}
)


class _Clash(NamedTuple):
    """A command, and a later construct. The `effect` is that of swapping them."""

    command: Written
    construct: definitions.Definition
    effect: str


def order_warnings(program: Compilation, peek: Read) -> Iterator[Diagnostic]:
    """At most one, since one rearrangement mends all. `peek` reads what is loaded at run time."""
    if not any(one.is_command for one in _up_to_last_construct(program.written)):
        return
    silencers = Silencers()
    for command, construct, effect in _Replay(program, peek).clashes():
        header = construct.header
        found = warning(
            _CODE,
            f"this command runs after all constructs are loaded, so {effect}",
            command.form.span,
            f"CLIPS runs it before {header.kind} `{header.name}` at {header.span.place}",
            "move it below the constructs, or keep CLIPS's order with"
            f" `clipsc shell -f2 {command.root}`",
            advice(_CODE),
        )
        if not silencers.cover(found):
            yield found
            return


def _up_to_last_construct(written: Sequence[Written]) -> Sequence[Written]:
    return written[: max((at for at, one in enumerate(written) if not one.is_command), default=0)]


class _Replay:
    def __init__(self, program: Compilation, peek: Read) -> None:
        self.program = program
        self.peek = peek
        self.has_modules = len(program.catalog.modules) > 1
        self.last: dict[str, Written] = {}  # the last command that called each built-in
        self.users: dict[Key, Written] = {}  # the same for each function and global
        self.senders: dict[tuple[str, str], Written] = {}  # for each class and message
        self.loaders: dict[str, Written] = {}  # and for each kind that a loaded file defines
        self.removed: dict[tuple[str, str], Written] = {}  # by kind, and name or `*`
        self.defined: dict[Key, definitions.Definition] = {}
        self.classes = ["OBJECT", "USER"]
        self.initial = Footprint()  # what a reset makes
        self.module: tuple[Written, str | None] | None = None  # where a command has led CLIPS
        self.reset_has_shown = False  # whether a command has looked at what some reset made
        # Since the last reset:
        self.facts: Counter[str] = Counter()
        self.fillers: dict[str, Written] = {}  # who made the facts of a template, or "" for any
        self.maker: Written | None = None  # who made instances
        self.binders: dict[Key, Written] = {}
        self.unseen: list[_Clash] = []  # which a reset undoes, if nothing looks before it

    def clashes(self) -> Iterator[_Clash]:
        for one in self.program.written:
            if one.is_command:
                yield from self._command(one)
                continue
            for definition in one.definitions:
                yield from self._construct(one.form, definition)
                self.defined[key_of(definition)] = definition
        yield from self.unseen

    def _footprint(self, command: Written) -> Footprint:
        actions = (node for one in command.definitions for node in one.actions)
        found = self.program.functions.footprint(*actions)
        for include in command.loads:
            with suppress(CompileError):
                heads = {raw.word(1) or "" for raw in split(command.file(self.peek, include))}
                self.loaders |= dict.fromkeys(heads.intersection(_ORDERED), command)
                found.builtins |= heads & {"run", "clear", "reset"}
                found.builtins |= {"assert-string"} if "assert" in heads else set()
        return found

    def _command(self, command: Written) -> Iterator[_Clash]:
        does = self._footprint(command)
        self.last |= dict.fromkeys(does.builtins, command)
        self.users |= dict.fromkeys(does.uses - does.binds, command)
        for message in does.messages:
            self.senders |= {(name, message): command for name in self.classes}
        if "reset" in does.builtins:
            self.facts, self.fillers, self.maker = Counter(), {}, None
            self.binders, self.unseen = {}, []
            self.module = command, "MAIN"
            self._fill(command, self.initial)
        self._fill(command, does)
        self.binders |= dict.fromkeys(does.binds, command)
        looks = bool(does.builtins - _SILENT)
        if looks or any(kind == "defglobal" for kind, _, _ in does.uses - does.binds):
            yield from self.unseen
            self.unseen = []
        self.reset_has_shown |= looks and "reset" in self.last
        match command.form:
            case nodes.Call(head="set-current-module") if command.enters:
                self.module = None
            case nodes.Call(head="focus", arguments=[name, *_]):
                self.module = command, nodes.symbol_of(name)
            case nodes.Call(head=str(head), arguments=[name, *_]) if head.startswith("undef"):
                removed = (nodes.symbol_of(name) or "*").rpartition("::")[2]
                self.removed[head.removeprefix("un"), removed] = command
            case _ if does.builtins & {"set-current-module", "focus"}:
                self.module = command, None

    def _fill(self, command: Written, does: Footprint) -> None:
        made = does.facts + Counter({"": 2} if does.builtins & _ANY_FACTS else {})
        self.facts += made
        self.fillers |= dict.fromkeys(made, command)
        if does.changes_instances or does.builtins & _ANY_INSTANCES:
            self.maker = command

    def _called(self, *names: str) -> Written | None:
        return next((self.last[name] for name in names if name in self.last), None)

    def _construct(self, form: nodes.Form, new: definitions.Definition) -> Iterator[_Clash]:
        for command, effect, lasts in self._effects(form, new):
            if command is not None and lasts:
                yield _Clash(command, new, effect)
            elif command is not None:
                self.unseen.append(_Clash(command, new, effect))

    def _effects(
        self, form: nodes.Form, new: definitions.Definition
    ) -> Iterator[tuple[Written | None, str, bool]]:
        """Each earlier command that matters to a construct, how, and if a reset leaves it so."""
        kind, _, name = key = key_of(new)
        removers = (self.removed.get((kind, one)) for one in (name, "*"))
        for remover in (self._called("clear", "bload"), *removers):
            yield remover, "it removes constructs that are written after it", True
        listers = [f"list-{kind.removesuffix('s')}s", f"get-{kind}-list", "save", "bsave"]
        listers += {"defrule": ["rules"], "defclass": ["list-defclasses"]}.get(kind, [])
        yield self._called(*listers), "it sees constructs that are written after it", True
        yield self.loaders.get(kind), f"the {kind} constructs of its file come last", True
        if _names_module(form):
            self.module = None
        elif self.module and self.module[1] != new.header.module and self.has_modules:
            yield self.module[0], "the next constructs go into another module", True
        if key in self.defined and self.defined[key].header.text != new.header.text:
            yield self.users.get(key), f"it uses the last definition of `{name}`", True
        match new:
            case definitions.RuleDefinition():
                yield self._called(*sorted(_FIRING)), "it sees rules that come after it", True
                if not self.unseen:
                    yield self._activator(new), "rules may fire in another order", False
            case definitions.GlobalDefinition():
                does = self.program.functions.footprint(new.value)
                effect = f"`?*{name}*` may start with another value"
                for read in sorted(does.uses):
                    yield self.binders.get(read), effect, False
                if does.builtins & _GENERATORS:
                    yield self._called(*sorted(_GENERATORS)), effect, False
                if key in self.defined:
                    yield self.binders.get(key), f"it undoes the definition of `?*{name}*`", False
            case definitions.TemplateDefinition():
                for slot in new.slots:
                    if slot.default and slot.slot.default_kind != DYNAMIC:
                        for read in sorted(self.program.functions.footprint(slot.default).uses):
                            yield self.binders.get(read), "a slot gets another default", True
            case ClassDefinition():
                self.classes.append(name)
            case HandlerDefinition():
                sender = self.senders.get((new.cls.name, new.message))
                yield sender, "it may reach a handler that comes after it", True
            case MethodDefinition():
                generic = new.generic.kind, new.generic.module.name, new.generic.name
                yield self.users.get(generic), "it may call a method that comes after it", True
            case _ if kind in _INITIAL:
                for made in map(self.program.functions.footprint, new.actions):
                    self.initial.facts += made.facts
                    self.initial.changes_instances |= made.changes_instances
                effect = f"it takes in a {kind} that comes after it"
                yield self._called("reset"), effect, self.reset_has_shown

    def _activator(self, rule: definitions.RuleDefinition) -> Written | None:
        """A command that lets a new rule be activated at once, if another activation may exist."""
        causes = (cause for branch in rule.branches for cause in self._causes(branch))
        command = next(causes, None)
        if command is None:
            return None
        rules = [
            one
            for one in self.defined.values()
            if isinstance(one, definitions.RuleDefinition) and _may_tie(one, rule)
        ]
        branches = (branch for one in (*rules, rule) for branch in one.branches)
        return command if sum(map(self._most_activations, branches)) > 1 else None

    def _causes(self, branch: Branch) -> Iterator[Written]:
        if self._most_activations(branch):
            found = [self.fillers.get(one.template.name) for one in patterns_of(branch)]
            found += [self.maker for _ in object_patterns_of(branch)]
            found += [self.fillers.get(""), self.last.get("reset")]
            # A rule that needs no fact goes ahead of what older facts have activated.
            yield from filter(None, [*found, *self.fillers.values(), self.maker])

    def _most_activations(self, branch: Branch) -> int:
        """0, 1, or 2 for more. Patterns are taken to match all facts of their template."""
        most = 1
        for condition in branch:
            if condition.kind == POSITIVE and isinstance(condition.pattern, Pattern):
                name = condition.pattern.template.name
                count = 1 if name == "initial-fact" else self.facts[name] + self.facts[""]
                fields = (field for slot in condition.pattern.slots for field in slot.fields)
                most *= count * (1 + (sum(field.multifield for field in fields) > 1))
            elif condition.kind == POSITIVE and condition.pattern:
                most *= 2 * (self.maker is not None)
        return min(most, 2)


def _may_tie(*rules: definitions.RuleDefinition) -> bool:
    """Whether rules may have the same salience."""
    levels: set[object] = set()
    for rule in rules:
        if rule.salience is not None and not isinstance(rule.salience, tree.Constant):
            return True
        levels.add(rule.salience.value if rule.salience else 0)
    return len(levels) == 1


def _names_module(form: nodes.Form) -> bool:
    if isinstance(form, nodes.Defglobal):
        return form.module is not None
    return isinstance(form, nodes.Defmodule) or (
        isinstance(form, nodes.Construct) and "::" in form.name.text
    )
