"""Checked constructs and commands: what the later stages compile."""

from __future__ import annotations

from dataclasses import dataclass

from clipsc_runtime.catalog import Port
from clipsc_runtime.constructs import Slot

from . import tree
from .branches import Branch
from .header import Header


@dataclass(frozen=True, slots=True)
class Definition:
    header: Header

    @property
    def actions(self) -> tree.Body:
        """What it runs, if it is a kind that runs anything."""
        return getattr(self, "body", ())


@dataclass(frozen=True, slots=True)
class ModuleDefinition(Definition):
    imports: tuple[Port, ...]
    exports: tuple[Port, ...]


@dataclass(frozen=True, slots=True)
class SlotDefinition:
    """`default` holds the expressions of a default that is not a constant."""

    slot: Slot
    default: tree.SlotValues | None


@dataclass(frozen=True, slots=True)
class TemplateDefinition(Definition):
    slots: tuple[SlotDefinition, ...]


@dataclass(frozen=True, slots=True)
class FactsDefinition(Definition):
    body: tree.Body


@dataclass(frozen=True, slots=True)
class GlobalDefinition(Definition):
    value: tree.Node


@dataclass(frozen=True, slots=True)
class FunctionDefinition(Definition):
    parameters: tuple[tree.Var, ...]
    wildcard: tree.Var | None
    body: tree.Body


@dataclass(frozen=True, slots=True)
class RuleDefinition(Definition):
    """`logical` has, for each branch, the number of its joins that give support."""

    salience: tree.Node | None
    auto_focus: bool
    branches: tuple[Branch, ...]
    logical: tuple[int, ...]
    body: tree.Body


@dataclass(frozen=True, slots=True)
class Command(Definition):
    expression: tree.Node

    @property
    def actions(self) -> tree.Body:
        return (self.expression,)
