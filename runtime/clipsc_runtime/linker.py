"""What generated code calls to find the constructs that it uses, and to define its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

from .constructs.catalog import Construct, ConstructSource, Module, Port
from .constructs.definitions import STATIC, Deffacts, Function, Global, Rule, Slot, Template, imply
from .engine.agenda import evaluate_salience
from .language.declarations import wrong_count
from .language.errors import ClipsError
from .language.values import Value
from .network.declarations import Branch
from .network.lazy import Gate
from .network.linking import Addition
from .watching.tracing import trace_function

if TYPE_CHECKING:
    from .constructs.fact_tables import ConstantFacts
    from .engine.engine import Engine


def _counting(name: str, body: Callable[..., Value], least: int, most: int | None) -> Any:
    """A deffunction's body, for callers that were compiled when it had other parameters."""

    @wraps(body)
    def counted(*arguments: Value) -> Value:
        if problem := wrong_count(name, least, None, len(arguments)):
            raise ClipsError("ARGACCES1", problem)
        return body(*arguments[:most])

    return counted


class Linker:
    """Links one construct or command into an environment."""

    def __init__(self, env: Engine, name: str, text: str | None, origin: ConstructSource) -> None:
        self.env = env
        self.name = name
        self.text = text
        self.origin = origin
        self.uses: list[Construct] = []
        self.command: tuple[Callable[[], Value], str | None] | None = None
        self.traces_joins = False  # for (watch compilations)

    @property
    def module(self) -> Module:
        return self.env.catalog.current

    def find(self, kind: str, module: str, name: str) -> Any:
        """A construct that the compiler has seen to exist."""
        construct = self.env.catalog.modules[module].tables[kind][name]
        self.uses.append(construct)
        return construct

    def template(self, module: str, name: str) -> Any:
        """A template. That of an ordered fact is made at its first mention."""
        owner = self.env.catalog.modules[module]
        template = owner.tables[Template.kind].get(name) or imply(self.env.catalog, owner, name)
        self.uses.append(template)
        return template

    def variable(self, module: str, name: str) -> Any:
        return self.find(Global.kind, module, name)

    def function(self, module: str, name: str) -> Any:
        """A deffunction, which may be the one that is being defined."""
        owner = self.env.catalog.modules[module]
        if name not in owner.tables[Function.kind]:
            self.env.catalog.add(Function(owner, name))
        return self.find(Function.kind, module, name)

    def install(self, construct: Construct, watch_item: str) -> None:
        """Put a construct in its module's table, as what this unit defines."""
        old = construct.module.tables[construct.kind].get(construct.name)
        self._describe(construct, watch_item, old)
        self.env.catalog.add(construct, self.uses)

    def adopt(self, construct: Construct, watch_item: str, old: Construct | None) -> None:
        """The same as `install`, for a construct that needs no new place in a table."""
        self._describe(construct, watch_item, old)
        self.env.catalog.stamp(construct, self.uses)

    def _describe(self, construct: Construct, watch_item: str, old: Construct | None) -> None:
        construct.watched = watch_item in self.env.watching or (old is not None and old.watched)
        construct.text, construct.origin = self.text, self.origin

    def count_activations(self) -> None:
        """Note that this unit may ask for a random number, so that no activation may go unmade."""
        self.env.agenda.counts_activations = True

    def define_command(self, command: Callable[[], Value], outermost: str | None) -> None:
        """`outermost` names the built-in whose result the command has after an error."""
        self.command = command, outermost

    def define_module(self, imports: Iterable[Port] = (), exports: Iterable[Port] = ()) -> None:
        self.env.catalog.define_module(self.name, self.text, imports, exports)
        self.module.origin = self.origin

    def define_template(self, *slots: Slot) -> None:
        module = self.module
        settled = [
            slot._replace(default=slot.default_value()) if slot.default_kind == STATIC else slot
            for slot in slots
        ]
        for slot in settled if self.env.catalog.checks_statically else ():
            if slot.compute and slot.default_kind == STATIC:
                slot.check(slot.default, self.name, "its default", self.env)
        self.install(Template(module, self.name, self.text, settled), "facts")

    def fact_table(self, templates: Iterable[Template], text: str) -> ConstantFacts:
        """The facts in the text of a table, which are of these templates."""
        from .constructs.fact_tables import ConstantFacts

        return ConstantFacts(self.origin.unit.link, templates, text)

    def define_facts(
        self, assert_facts: Callable[[], Iterable[object]], text: Sequence[object] = ()
    ) -> None:
        """`text` has the parts of the pretty-printed form, if the unit does not have it whole."""
        deffacts = Deffacts(self.module, self.name)
        deffacts.assert_facts = assert_facts
        self.install(deffacts, "")
        if self.text is None:
            deffacts.text_parts = text

    def define_global(self, initial: Callable[[], Value]) -> None:
        module = self.module
        value = initial()
        variable = module.tables[Global.kind].get(self.name) or Global(module, self.name)
        if self.name in module.awaited:
            variable = module.awaited.pop(self.name)
            variable.__class__ = Global
        variable.initial, variable.value = initial, value
        if self.name in module.tables[Global.kind]:
            self.adopt(variable, "globals", variable)  # It keeps its turn in a reset.
        else:
            self.install(variable, "globals")

    def define_function(
        self, body: Callable[..., Value], least: int, most: int | None, extern: bool = False
    ) -> None:
        function = self.function(self.module.name, self.name)
        if function.has_callers_for_other(least, most):
            body = _counting(self.name, body, least, most)
        function.body, function.least, function.most = body, least, most
        function.extern, function.compile_now = extern, None
        self.install(function, "deffunctions")
        trace_function(self.env, function)

    def define_rule(
        self,
        *branches: Branch,
        salience: int | Callable[[], Value] = 0,
        auto_focus: bool = False,
        quiet: bool = False,
        pure: bool = False,
    ) -> None:
        env = self.env
        rule = Rule(self.module, self.name)
        rule.auto_focus, rule.quiet, rule.pure = auto_focus, quiet, pure
        if isinstance(salience, int):
            rule.salience = salience
        else:
            rule.compute_salience = salience
            evaluate_salience(rule)
        old = rule.module.tables[Rule.kind].get(rule.name)
        rule.breakpoint = old is not None and old.breakpoint
        rule.activations_watched = "activations" in env.watching or (
            old is not None and old.activations_watched
        )
        if env.coverage is not None:
            rule.mark = env.coverage.mark(self.origin.unit)
        self.install(rule, "rules")

        addition = Addition(env.network, rule.uses)
        for branch in branches:
            terminal = addition.add_branch(branch)
            terminal.rule = rule
            rule.branches.append(terminal)
            if terminal.logical is not None:
                terminal.logical.support = env.memory.support
            env.agenda.connect(rule, [terminal])
            if branch.gated:
                Gate(env, terminal)
        env.memory.era += 1
        if self.traces_joins:
            env.write("".join(addition.trace))
        env.memory.matching = True
        try:
            addition.catch_up(rule.branches)
        finally:
            env.memory.matching = False
        env.forgive()
