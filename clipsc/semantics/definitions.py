"""Checked constructs and commands: what the later stages compile."""

from __future__ import annotations

from clipsc_runtime.constructs.catalog import Catalog, Port
from clipsc_runtime.constructs.definitions import Deffacts, Function, Global, Rule, Slot, Template

from ..syntax.records import record
from . import tree
from .branches import Branch
from .conditions import Element
from .header import Header


@record
class Definition:
    header: Header

    @property
    def actions(self) -> tree.Body:
        """What it runs, if it is a kind that runs anything."""
        return getattr(self, "body", ())

    def declare(self, catalog: Catalog) -> None:
        """Become known to later definitions without being linked, as in a whole-program build."""


@record
class ModuleDefinition(Definition):
    imports: tuple[Port, ...]
    exports: tuple[Port, ...]

    def declare(self, catalog: Catalog) -> None:
        catalog.define_module(self.header.name, self.header.text, self.imports, self.exports)


@record
class SlotDefinition:
    """`default` holds the expressions of a default that is not a constant."""

    slot: Slot
    default: tree.SlotValues | None


@record
class TemplateDefinition(Definition):
    slots: tuple[SlotDefinition, ...]

    def declare(self, catalog: Catalog) -> None:
        header, slots = self.header, [slot.slot for slot in self.slots]
        catalog.add(Template(catalog.current, header.name, header.text, slots), header.uses)


@record
class FactsDefinition(Definition):
    body: tree.Body

    def declare(self, catalog: Catalog) -> None:
        catalog.add(Deffacts(catalog.current, self.header.name), self.header.uses)


@record
class GlobalDefinition(Definition):
    value: tree.Node

    def declare(self, catalog: Catalog) -> None:
        module, name = catalog.current, self.header.name
        catalog.add(module.tables[Global.kind].get(name) or Global(module, name), self.header.uses)


@record
class FunctionDefinition(Definition):
    parameters: tuple[tree.Var, ...]
    wildcard: tree.Var | None
    body: tree.Body

    @property
    def is_extern(self) -> bool:
        """Whether it only hands its arguments to the host's function of its name."""
        match self.parameters, self.body:
            case (), [
                tree.BuiltinCall(
                    builtin=called,
                    arguments=[
                        tree.Constant(value=name),
                        tree.Expand(multifield=tree.Local(var=var)),
                    ],
                )
            ]:
                return (called.name, name, var) == (
                    "python-function",
                    self.header.name,
                    self.wildcard,
                )
        return False

    def declare(self, catalog: Catalog) -> None:
        module, name = catalog.current, self.header.name
        function = module.tables[Function.kind].get(name) or Function(module, name)
        function.least = len(self.parameters)
        function.most = None if self.wildcard else function.least
        function.extern = self.is_extern
        catalog.add(function, self.header.uses)


@record
class RuleDefinition(Definition):
    """`branches` are the `conditions` in normal form.

    `logical` has, for each branch, the number of its joins that give support.
    """

    salience: tree.Node | None
    auto_focus: bool
    conditions: Element
    branches: tuple[Branch, ...]
    logical: tuple[int, ...]
    body: tree.Body

    def declare(self, catalog: Catalog) -> None:
        catalog.add(Rule(catalog.current, self.header.name), self.header.uses)


@record
class Command(Definition):
    expression: tree.Node

    @property
    def actions(self) -> tree.Body:
        return (self.expression,)
