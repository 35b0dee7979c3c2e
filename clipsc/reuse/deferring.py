"""Defers the compiling of a rule or a deffunction until its code is first needed.

Until then it is linked from its outline (`codegen/outlines.py`). The syntax tree is not kept, since
it is larger than the code: the form is parsed and checked again, against what it used at first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Final

from clipsc_runtime import interface
from clipsc_runtime.constructs.catalog import Catalog, Construct, Module
from clipsc_runtime.constructs.definitions import Function, Global, Rule, Template
from clipsc_runtime.engine.agenda import MAX_SALIENCE
from clipsc_runtime.kernel import Match
from clipsc_runtime.language.values import Value
from clipsc_runtime.linker import Linker
from clipsc_runtime.network.declarations import Branch, Join
from clipsc_runtime.program import Link, Unit
from clipsc_runtime.watching.tracing import trace_function

from ..codegen.declarations import RuntimeCall
from ..codegen.outlines import FUNCTION, FunctionOutline, Outline, RuleOutline, outline_of
from ..semantics import tree
from ..semantics.constructs import check
from ..semantics.definitions import Definition, GlobalDefinition
from ..syntax.forms import RawForm, form_at
from ..syntax.parser import parse
from ..syntax.source import Source
from .code import CompiledUnit
from .prepared import PreparedDefinition

_FINDERS: Final = {
    Template.kind: Linker.template, Global.kind: Linker.variable, Function.kind: Linker.function,
}  # fmt: skip
DEEPEST: Final = 24  # parentheses. A deeper form may need more room than is left amid a run.


def prepare(catalog: Catalog, raw: RawForm, definition: Definition) -> PreparedDefinition:
    """Prepare a definition: with only an outline if its code can wait, or else with its code."""
    if isinstance(definition, GlobalDefinition) and isinstance(definition.value, tree.Constant):
        return PreparedDefinition.of(definition, None, (definition.value.value,))
    outline = outline_of(definition, catalog) if _can_be_checked_again(raw) else None
    if outline and not _has_facts(outline, definition.header.uses):
        return PreparedDefinition.of(definition, None, (), outline)
    return PreparedDefinition.of(definition, CompiledUnit(definition, catalog.dialect))


def _can_be_checked_again(raw: RawForm) -> bool:
    """False for a form that is very deep, or has `MODULE::name`, which `_EarlierCatalog` lacks."""
    inside = raw.tokens[3:] if raw.source.text.find("::", *raw.span[1:]) >= 0 else ()
    qualified = any(type(token.value) is str and "::" in token.value for token in inside)
    return not qualified and raw.depth <= DEEPEST


def _has_facts(outline: Outline, uses: Sequence[Any]) -> bool:
    """Whether a new rule would have matching to catch up on."""
    body = outline.body
    return isinstance(body, RuleOutline) and any(uses[at].facts for at in body.sources)


def unit_of(prepared: PreparedDefinition, source: Source) -> Unit:
    if prepared.shared_unit is None:
        deferred = _Deferred(prepared, source) if prepared.outline else None
        prepared.shared_unit = prepared.unit(source, deferred)
    return prepared.shared_unit


class _Deferred:
    """The link function of a definition that may have no code yet. Environments share it."""

    def __init__(self, prepared: PreparedDefinition, source: Source) -> None:
        self.prepared, self.source = prepared, source
        self._link: Link | None = None
        self.shared: dict[int, object] = {}  # declarations, by the identity of their outline

    def __call__(self, link: Linker) -> None:
        outline = self.prepared.outline
        if outline is None or self.prepared.code is not None:
            self.link_code(link)
        elif not (late := _LateLinker(self, outline, link)).define_stub(link):
            link.uses.clear()
            late.compile()
            self.link_code(link)

    def link_code(self, link: Linker) -> None:
        self._link = self._link or self.prepared.link(self.source)
        self._link(link)


class _EarlierCatalog(Catalog):
    """The constructs and settings that a definition saw when it was first checked."""

    def __init__(self, outline: Outline, late: _LateLinker) -> None:
        super().__init__(late.env.catalog.dialect)
        self.sequence_operator = outline.sequence_operator
        self.checks_statically = outline.checks_statically
        self.current = self.modules[late.home.name] = Module(late.home.name)
        self._seen: dict[tuple[str, str], list[Construct]] = {}
        for use, used in zip(outline.uses, late.uses, strict=False):
            if use.signature is not None:  # The function may have been defined again since.
                used = Function(used.module, used.name)
                used.least, used.most, used.extern = use.signature
            self._seen[use.kind, use.name] = [used]

    def visible(self, kind: str, name: str, module: Module | None = None) -> list[Any]:
        return self._seen.get((kind, name), [])


class _LateLinker(Linker):
    """Defines a stub of a rule or a function in one environment, and later gives it its code.

    For that it runs the compiled link function, and takes the code from what that would define.
    """

    _rule: Rule | None = None
    _code: Any = None  # the function's body, or the rule's branches

    def __init__(self, deferred: _Deferred, outline: Outline, link: Linker) -> None:
        super().__init__(link.env, link.name, link.text, link.origin)
        self.home, self._deferred, self._outline = link.module, deferred, outline
        self.uses = [_FINDERS[kind](link, module, name) for kind, module, name, _ in outline.uses]
        self._unshared = 0  # counts the parts of declarations that only this environment may have

    def define_stub(self, link: Linker) -> bool:
        """Define the construct without its code, or say False if that is needed at once."""
        body = self._outline.body
        if self._outline.may_draw:
            link.count_activations()
        if isinstance(body, RuleOutline):
            return self._define_rule_stub(link, body)
        assert isinstance(body, FunctionOutline)
        functions = self.home.tables[Function.kind]
        if self.name in functions and functions[self.name].has_callers_for_other(*body):
            return False
        link.define_function(_unmade, *body)
        self.uses.append(function := functions[self.name])
        function.compile_now = partial(self._complete_function, function)
        trace_function(self.env, function)
        return True

    def _define_rule_stub(self, link: Linker, outline: RuleOutline) -> bool:
        """A rule needs its code to match existing facts, or to report an error in its salience."""
        salience: int | Callable[[], Value] = outline.salience
        if outline.salience_global is not None:
            salience = partial(getattr, self.uses[outline.salience_global], "value")
            if type(value := salience()) is not int or abs(value) > MAX_SALIENCE:
                return False
        if _has_facts(self._outline, self.uses):
            return False
        self._stubs = [
            Branch(self._declared(joins), partial(self._fire, at), complexity, logical)
            for at, (joins, complexity, logical) in enumerate(outline.branches)
        ]
        link.define_rule(
            *self._stubs, salience=salience, auto_focus=outline.auto_focus, quiet=outline.quiet
        )
        rule = self._rule = self.home.tables[Rule.kind][self.name]
        rule.compile_now = self._complete_rule
        return True

    def _declared(self, part: Any, in_step: bool = False) -> Any:
        """The runtime's object for a part of an outline's declarations."""
        if (made := self._deferred.shared.get(id(part))) or type(part) not in (RuntimeCall, list):
            return made or part
        before = self._unshared
        if type(part) is list:
            made = tuple([self._declared(one, in_step) for one in part])
        elif part.name == FUNCTION:
            return self._stand_in()
        else:  # The kernel notes the match at hand in a join's test and in its comparisons.
            in_step |= part.name == "Step"
            self._unshared += part.name in ("Test", "Comparison") and not in_step
            arguments = [self._declared(one, in_step) for one in part.arguments]
            options = {name: self._declared(one, in_step) for name, one in part.options}
            made = getattr(interface, part.name)(*arguments, **options)
        if self._unshared == before:
            self._deferred.shared[id(part)] = made
        return made

    def _stand_in(self) -> object:
        """A `partial`, since that can be given the real function, and then adds no Python call."""

        def first_call(*arguments: object) -> object:
            self._complete_rule()
            return made(*arguments)

        self._unshared += 1
        made = partial(first_call)
        return made

    def _fire(self, position: int, match: Match) -> object:
        self._complete_rule()
        return self._code[position].actions(match)

    def _complete_rule(self) -> None:
        self._get_code()
        if rule := self._rule:  # A test may be called while the rule is still being linked.
            rule.pure, rule.compile_now = self._pure, None
            for terminal, branch in zip(rule.branches, self._code, strict=False):
                terminal.actions = branch.actions
        for stub, real in zip(self._stubs, self._code, strict=True):
            for made, function in zip(_functions(stub.joins), _functions(real.joins), strict=True):
                made.__setstate__((function, (), None, None))

    def _complete_function(self, function: Function) -> None:
        self._get_code()
        function.body, function.compile_now = self._code, None
        trace_function(self.env, function)

    def compile(self) -> None:
        prepared = self._deferred.prepared
        if prepared.code is None:
            catalog = _EarlierCatalog(self._outline, self)
            form = parse(form_at(self._deferred.source, prepared.start), catalog.dialect)
            prepared.code = CompiledUnit(next(check(catalog, form)), catalog.dialect)

    def _get_code(self) -> None:
        if self._code is None:
            self.compile()
            self._by_name = {(one.kind, one.name): one for one in self.uses}
            self._deferred.link_code(self)

    # What the compiled link function calls:

    @property
    def module(self) -> Module:
        return self.home

    def find(self, kind: str, module: str, name: str) -> Any:
        return self._by_name[kind, name]

    def template(self, module: str, name: str) -> Any:
        return self.find(Template.kind, module, name)

    def function(self, module: str, name: str) -> Any:
        return self.find(Function.kind, module, name)

    def define_function(self, body: Callable[..., Value], *_: Any, **__: Any) -> None:
        self._code = body

    def define_rule(self, *branches: Branch, pure: bool = False, **_: Any) -> None:
        self._code, self._pure = branches, pure


def _functions(joins: Iterable[Join]) -> Iterator[Any]:
    """The functions in some declarations, in a fixed order."""
    for join in joins:
        tests = [join.test, join.check, *(step.test for step in join.steps)]
        yield from (test.code for test in tests if test is not None and test.code is not None)
        readers = [join.on, *(step.select or step.index for step in join.steps)]
        yield from filter(callable, [*readers, *(join.equates or ())])
        yield from _functions(join.group)


def _unmade(*_: Value) -> Value:
    raise AssertionError("a deferred function is called through its `compile_now`")
