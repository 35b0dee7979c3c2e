"""Links a definition by its outline, and makes its code when that is first needed.

The syntax tree is not kept, since it is larger than the code. The form is read and checked again,
against a catalog that has just what it used, as that was when it was defined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any, Final

from clipsc_runtime.constructs.catalog import Catalog, Construct, Module
from clipsc_runtime.constructs.definitions import Function, Global, Rule, Template
from clipsc_runtime.engine.agenda import MAX_SALIENCE
from clipsc_runtime.language.values import Value
from clipsc_runtime.linker import Linker
from clipsc_runtime.network.dormant import dormant_join, dormant_step
from clipsc_runtime.network.linking import Branch, Join
from clipsc_runtime.network.matches import Match
from clipsc_runtime.program import Link, Unit
from clipsc_runtime.stack.segments import roomy
from clipsc_runtime.watching.tracing import trace_function

from ..codegen.alpha_steps import Needs
from ..codegen.outlines import (
    FunctionOutline,
    GlobalOutline,
    JoinOutline,
    Outline,
    RuleOutline,
    outline_of,
)
from ..semantics.constructs import check
from ..semantics.definitions import Definition, GlobalDefinition
from ..syntax.forms import RawForm, form_at
from ..syntax.parser import parse
from ..syntax.source import Source
from .code import Code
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
        return Recipe.of(definition, Code(definition, catalog.dialect))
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
        self.joins: list[Join] = []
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
            recipe.code = Code(next(check(then, form)), then.dialect)
        return self._deferred.real_link()

    def ready(self) -> _Later:
        if self._deferred is not None:
            self.compile()(self)
            self._deferred = None
        return self

    def join(self, position: int) -> Join:
        """For a node that is about to be wired anew."""
        self.env.network.fusion.undo()
        self.env.runner.attention = True
        return self.ready().joins[position]

    def maker(self, join: int, step: int) -> Any:
        return self.join(join).steps[step][1]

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
        self.joins = [join for branch in branches for join in _each(branch.joins)]


def _each(joins: Iterable[Join]) -> Iterator[Join]:
    for join in joins:
        yield join
        yield from _each(join.group)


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
    positions = count()

    def declared(join: JoinOutline) -> Join:
        at = next(positions)
        steps: list[Any] = [
            (key, dormant_step(partial(later.maker, at, step), *needs))
            if type(needs) is Needs
            else (key, needs)
            for step, (key, needs) in enumerate(join.steps)
        ]
        connect = dormant_join(partial(later.join, at)) if join.has_code else None
        source = None if join.source is None else uses[join.source]
        return Join(join.kind, join.key, connect, source, steps, list(map(declared, join.group)))

    def fire(position: int, match: Match) -> object:
        if rule.wake is not None:
            rule.wake()
        return later.branches[position].actions(match)

    def wake() -> None:
        rule.pure, rule.wake = later.ready().pure, None
        for terminal, branch in zip(rule.branches, later.branches, strict=False):
            terminal.declared, terminal.actions = branch, branch.actions
        later.env.agenda.connect(rule)
        later.env.runner.attention = True

    branches = [
        Branch(list(map(declared, one.joins)), partial(fire, at), one.complexity, one.logical)
        for at, one in enumerate(outline.branches)
    ]
    module = link.module
    link.define_rule(
        *branches, salience=salience, auto_focus=outline.auto_focus, quiet=outline.quiet
    )
    rule: Rule = module.tables[Rule.kind][link.name]
    rule.wake = wake
    return True
