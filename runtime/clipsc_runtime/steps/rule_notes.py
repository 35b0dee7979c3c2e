"""What the compiler tells of a rule, so that a firing can be described without the compiler."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..engine.compiler_hook import compiler
from ..kernel import Fact, Node

if TYPE_CHECKING:
    from ..engine.engine import Engine

Item = dict[str, Any]  # a `template` and a `record`, and for an instance its name as `instance`
START: Final = 0
END: Final = -1
_OF_INSTANCES: Final = {"is-a": "template", "name": "instance"}


class Variable(NamedTuple):
    """Where a variable lies in what the `condition` of this position has matched.

    An ordered fact has no `slot`. With `start` it is one field, and with `end` a run of them. Each
    is an anchor and an offset: from the START, the END, or the place where the Nth `$?` was cut.
    """

    name: str
    condition: int
    slot: str | None = None
    start: Sequence[int] | None = None
    end: Sequence[int] | None = None
    is_address: bool = False


class BranchNotes(NamedTuple):
    """Of one alternative of a rule. JSON makes lists of all these."""

    variables: Sequence[Sequence[Any]]  # each a `Variable`
    held: Sequence[str]  # its `not`, `exists` and `forall` conditions, as they are written


class FiringRule:
    """The alternative of a rule that ends in a terminal node, ready to describe its firings."""

    def __init__(self, env: Engine, terminal: Node) -> None:
        rule = terminal.rule
        assert rule.origin is not None
        unit = rule.origin.unit
        branches = unit.branches and unit.branches()
        if not branches:  # It was compiled while the program ran, or its module has no notes.
            branches = compiler("explaining").notes_of(env, rule)
        notes = BranchNotes(*branches[rule.branches.index(terminal)])
        self.name, self.held = rule.name, tuple(notes.held)
        self.file, self.line = unit.place()
        self.depth = terminal.depth  # its conditions
        variables = [Variable(*one) for one in notes.variables]
        self._keys = [(one.name, one.condition, _key(one), one) for one in variables]
        joins, node = [], terminal.parent
        while node is not None:
            joins.append(node)
            node = node.parent
        # Whether it matches only facts, whole: with no instance, no cut and no `exists`.
        self.is_plain = not any(
            one.exists or one.sees_instances or any(step.split for step in one.declared.steps)
            for one in joins
        )

    def bindings(self, matched: Sequence[Any], items: Sequence[Any], views: Any) -> dict[str, Any]:
        """The variables' values, given what each condition has matched, its `Item` and its view."""
        return {
            name: _value(variable, matched[at], items[at], views and views[at])
            if key is None
            else items[at]["record"][key]
            for name, at, key, variable in self._keys
        }


def _key(variable: Variable) -> str | int | None:
    """The key of a record that gives the variable's value, if one does."""
    if variable.is_address or variable.end is not None or variable.slot in _OF_INSTANCES:
        return None
    if variable.start is None:
        return variable.slot
    return variable.start[1] if variable.slot is None and variable.start[0] <= START else None


def _value(variable: Variable, matched: Any, item: Item, cuts: Sequence[int]) -> Any:
    if variable.is_address:
        return str(matched) if type(matched) is Fact else item["instance"]
    if "instance" in item and variable.slot in _OF_INSTANCES:
        return item[_OF_INSTANCES[variable.slot]]
    fields = item["record"] if variable.slot is None else item["record"][variable.slot]
    if variable.start is None or type(fields) is not list:
        return fields

    def position(anchor: int, offset: int) -> int:
        return offset + (0 if anchor == START else len(fields) if anchor == END else cuts[anchor])

    start = position(*variable.start)
    return fields[start] if variable.end is None else fields[start : position(*variable.end)]
