"""Links a definition by its outline, and makes its code when that is first needed.

The syntax tree is not kept, since it is larger than the code. The form is read and checked again,
against a catalog that has just what it used, as that was when it was defined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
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
from clipsc_runtime.stack.segments import roomy
from clipsc_runtime.watching.tracing import trace_function

from ..codegen.declarations import RuntimeCall
from ..codegen.outlines import (
    FUNCTION,
    TEMPLATE,
    FunctionOutline,
    GlobalOutline,
    Outline,
    RuleOutline,
    outline_of,
)
from ..semantics.constructs import check
from ..semantics.definitions import Definition, GlobalDefinition
from ..syntax.forms import RawForm, form_at
from ..syntax.parser import parse
from ..syntax.source import Source
from .code import CompiledUnit
from .recipes import Recipe

_FINDERS: Final = {
    Template.kind: Linker.template, Global.kind: Linker.variable, Function.kind: Linker.function,
}  # fmt: skip
DEEPEST: Final = 24  # parentheses. A deeper form may need more room than is left amid a run.


def recipe_of(catalog: Catalog, raw: RawForm, definition: Definition) -> Recipe:
    """With an outline in place of its code, if that can wait."""
    outline = None
    if isinstance(definition, GlobalDefinition) or _can_be_checked_again(raw):
        outline = outline_of(definition, catalog)
    if outline is None or _has_facts(outline.body, definition.header.uses):
        return Recipe.of(definition, CompiledUnit(definition, catalog.dialect))
    return Recipe.of(definition, None, outline)


def _can_be_checked_again(raw: RawForm) -> bool:
    """A name with its module might mean another construct than the same name without."""
    inside = raw.tokens[3:] if raw.source.text.find("::", *raw.span[1:]) >= 0 else ()
    qualified = any(type(token.value) is str and "::" in token.value for token in inside)
    return not qualified and raw.depth <= DEEPEST


def _has_facts(body: object, uses: Sequence[Any]) -> bool:
    """Whether a new rule would have matching to catch up on."""
    return isinstance(body, RuleOutline) and any(uses[at].facts for at in body.sources)


def unit_of(recipe: Recipe, source: Source) -> Unit:
    if recipe.made is None:
        recipe.made = recipe.unit(source, None if recipe.code else _Deferred(recipe, source))
    return recipe.made


class _Deferred:
    """The link of a recipe that may have no code yet."""

    def __init__(self, recipe: Recipe, source: Source) -> None:
        self.recipe, self.source = recipe, source
        self._link: Link | None = None

    def __call__(self, link: Linker) -> None:
        recipe, outline = self.recipe, self.recipe.outline
        if recipe.code is not None:
            self.real_link()(link)
            return
        assert outline is not None
        body = outline.body
        if isinstance(body, GlobalOutline):
            link.define_global(partial(_constant, body.value))
            return
        uses = [_FINDERS[kind](link, module, name) for kind, module, name, _ in outline.uses]
        later = _Later(self, link, uses)
        if outline.may_draw:
            link.count_activations()
        if isinstance(body, RuleOutline):
            linked = _link_rule(link, body, uses, later)
        else:
            linked = _link_function(link, body, later)
        if not linked:
            link.uses.clear()
            later.compile()(link)

    def real_link(self) -> Link:
        if self._link is None:
            self._link = self.recipe.link(self.source)
        return self._link


def _constant(value: Value) -> Value:
    return value


class _Then(Catalog):
    """What a definition saw of its catalog."""

    def __init__(self, outline: Outline, later: _Later) -> None:
        super().__init__(later.env.catalog.dialect)
        self.sequence_operator = outline.sequence_operator
        self.checks_statically = outline.checks_statically
        self.current = self.modules[later.home.name] = Module(later.home.name)
        self._seen: dict[tuple[str, str], list[Construct]] = {}
        for use in outline.uses:
            used = later.seen[use.kind, use.name]
            if use.signature is not None:  # The function may have been defined again since.
                used = Function(used.module, used.name)
                used.least, used.most, used.extern = use.signature
            self._seen[use.kind, use.name] = [used]

    def visible(self, kind: str, name: str, module: Module | None = None) -> list[Any]:
        return self._seen.get((kind, name), [])


class _Later(Linker):
    """Gets the code of what one environment has linked by its outline.

    It runs the real link, and keeps what that would define.
    """

    def __init__(self, deferred: _Deferred, link: Linker, uses: Sequence[Construct]) -> None:
        super().__init__(link.env, link.name, link.text, link.origin)
        self.home, self.seen = link.module, {(one.kind, one.name): one for one in uses}
        self.own: Function | None = None
        self.branches: Sequence[Branch] = ()
        self.pure = False
        self.body: Callable[..., Value] | None = None
        self._deferred: _Deferred | None = deferred

    @roomy
    def compile(self) -> Link:
        assert self._deferred is not None
        recipe, source = self._deferred.recipe, self._deferred.source
        if recipe.code is None:
            assert recipe.outline is not None
            then = _Then(recipe.outline, self)
            form = parse(form_at(source, recipe.start), then.dialect)
            recipe.code = CompiledUnit(next(check(then, form)), then.dialect)
        return self._deferred.real_link()

    def ready(self) -> _Later:
        if self._deferred is not None:
            self.compile()(self)
            self._deferred = None
        return self

    @property
    def module(self) -> Module:
        return self.home

    def find(self, kind: str, module: str, name: str) -> Any:
        return self.seen.get((kind, name), self.own)

    def template(self, module: str, name: str) -> Any:
        return self.find(Template.kind, module, name)

    def function(self, module: str, name: str) -> Any:
        return self.find(Function.kind, module, name)

    def define_function(self, body: Callable[..., Value], *_: Any, **__: Any) -> None:
        self.body = body

    def define_rule(self, *branches: Branch, pure: bool = False, **_: Any) -> None:
        self.branches, self.pure = branches, pure


def _functions(joins: Iterable[Join]) -> Iterator[Any]:
    """The functions that some declarations name."""
    for join in joins:
        tests = [join.test, join.check, *(step.test for step in join.steps)]
        yield from (test.code for test in tests if test is not None and test.code is not None)
        readers = [join.on, *(step.select or step.index for step in join.steps)]
        yield from filter(callable, [*readers, *(join.equates or ())])
        yield from _functions(join.group)


@lru_cache(maxsize=4096)
def _field(call: RuntimeCall) -> object:
    return interface.Field(*call.arguments, **dict(call.options))


def _made(part: Any, uses: Sequence[Any], stand_in: Callable[[], object]) -> Any:
    """The runtime's object for a part of a declaration."""
    if type(part) is list:
        return [_made(one, uses, stand_in) for one in part]
    if type(part) is not RuntimeCall:
        return part
    if part.name == "Field":
        return _field(part)
    if part.name in (TEMPLATE, FUNCTION):
        return uses[part.arguments[0]] if part.arguments else stand_in()
    options = {name: _made(value, uses, stand_in) for name, value in part.options}
    arguments = [_made(one, uses, stand_in) for one in part.arguments]
    return getattr(interface, part.name)(*arguments, **options)


def _unmade(*_: Value) -> Value:
    raise AssertionError("a dormant function is called through its `wake`")


def _link_function(link: Linker, outline: FunctionOutline, later: _Later) -> bool:
    """A function whose callers may have counted on other parameters gets its code at once."""
    env, old = link.env, link.module.tables[Function.kind].get(link.name)
    if old is not None and old.has_callers_for_other(*outline):
        return False
    link.define_function(_unmade, *outline)
    function = later.own = link.module.tables[Function.kind][link.name]

    def wake() -> None:
        function.body, function.wake = later.ready().body, None
        trace_function(env, function)

    function.wake = wake
    trace_function(env, function)
    return True


def _link_rule(link: Linker, outline: RuleOutline, uses: Sequence[Any], later: _Later) -> bool:
    """One that has facts to match, or a salience that is in error, gets its code at once."""
    salience: int | Callable[[], Value] = outline.salience
    if outline.salience_global is not None:
        salience = partial(getattr, uses[outline.salience_global], "value")
        if type(value := salience()) is not int or abs(value) > MAX_SALIENCE:
            return False
    if _has_facts(outline, uses):
        return False

    def stand_in() -> object:
        """A `partial`, since that can be given another function, and then adds no Python call."""

        def first_call(*arguments: object) -> object:
            wake()
            return made(*arguments)

        made = partial(first_call)
        return made

    def fire(position: int, match: Match) -> object:
        wake()
        return later.branches[position].actions(match)

    def wake() -> None:
        later.ready()
        for rule in rules:
            rule.pure, rule.wake = later.pure, None
            for terminal, branch in zip(rule.branches, later.branches, strict=False):
                terminal.actions = branch.actions
        for ours, real in zip(branches, later.branches, strict=True):
            for made, function in zip(_functions(ours.joins), _functions(real.joins), strict=True):
                made.__setstate__((function, (), None, None))

    branches = [
        Branch(_made(one.joins, uses, stand_in), partial(fire, at), one.complexity, one.logical)
        for at, one in enumerate(outline.branches)
    ]
    rules: list[Rule] = []  # A test may be made while the rule is being linked.
    module = link.module
    link.define_rule(
        *branches, salience=salience, auto_focus=outline.auto_focus, quiet=outline.quiet
    )
    rules.append(module.tables[Rule.kind][link.name])
    rules[0].wake = wake
    return True
