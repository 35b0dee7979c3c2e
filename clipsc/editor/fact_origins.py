"""Which templates the fact that an expression gives may have."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.language.values import text_of

from ..lints.survey import patterns
from ..semantics import tree
from ..semantics.definitions import Definition, FunctionDefinition, RuleDefinition
from ..semantics.patterns import Pattern

# The built-ins that give some of the fields of an argument, with that argument's position.
_SELECTING: Final = {"nth$": 1, "nth": 1, "first$": 0, "rest$": 0, "subseq$": 0}


class FactOrigins:
    """Follows facts back through variables and parameters. `parts` has every call."""

    def __init__(
        self, catalog: Catalog, definitions: Sequence[Definition], parts: Sequence[tree.Node]
    ) -> None:
        self._templates = list(catalog.every(Template))
        self.patterns: dict[tree.Var, list[Pattern]] = defaultdict(list)  # by their addresses
        self._given: dict[tree.Var, list[tree.Node]] = defaultdict(list)
        self._started: set[tree.Var] = set()  # those whose first value is among the given
        parameters: dict[str, Sequence[tree.Var]] = {}
        for one in definitions:
            if isinstance(one, FunctionDefinition):
                parameters[f"{one.header.module}::{one.header.name}"] = one.parameters
            for pattern in patterns(one) if isinstance(one, RuleDefinition) else ():
                if pattern.address:
                    self.patterns[pattern.address.var].append(pattern)
                    known = tree.KnownTemplate(pattern.span, pattern.template)
                    self._start(pattern.address.var, known)
        # A function whose name is also data may be called with anything.
        words = {
            text_of(one.value).rpartition("::")[2]
            for one in tree.walk(*(node for each in definitions for node in each.actions))
            if isinstance(one, tree.Constant) and type(one.value) in (str, bytes)
        }
        for part in parts:
            match part:
                case tree.Bind(target=tree.Local(var=var)):
                    self._given[var] += part.values
                case tree.Foreach():
                    self._start(part.field, part.multifield)
                case tree.Query():
                    for member in part.members:
                        self._start(member.var, *member.sources)
                case tree.FunctionCall(function=called) if called.name not in words:
                    declared = parameters.get(called.full_name, ())
                    for var, argument in zip(declared, part.arguments, strict=False):
                        self._start(var, argument)

    def _start(self, var: tree.Var, *values: tree.Node) -> None:
        self._started.add(var)
        self._given[var] += values

    def templates(self, fact: tree.Node, slots: Iterable[str]) -> list[Template]:
        """Those that a fact with these slots may have."""
        wanted, known = set(slots), self._known(fact)
        possible = self._templates if known is None else known
        return [one for one in dict.fromkeys(possible) if wanted <= one.positions.keys()]

    def _known(self, fact: tree.Node) -> list[Template] | None:
        found, waiting, seen = [], [fact], set()
        for one in waiting:
            match one:
                case tree.KnownTemplate() | tree.NewFact():
                    found.append(one.template)
                case tree.Local(var=var) if var in self._started or not var.given:
                    if var not in seen:
                        seen.add(var)
                        waiting += self._given[var]
                case tree.Assert():
                    waiting += one.facts[-1:]
                case tree.Change():
                    waiting.append(one.fact)
                case tree.Query(name="find-fact" | "find-all-facts"):
                    waiting += [source for member in one.members for source in member.sources]
                case tree.BuiltinCall() if one.builtin.name in _SELECTING:
                    waiting += one.arguments[_SELECTING[one.builtin.name] :][:1]
                case tree.Constant() if type(one.value) is not int and one is not fact:
                    pass  # as in `(bind ?best FALSE)`
                case _:
                    return None
        return found or None
