"""Code for a rule's conditions: its declarations as text, and the functions that they name."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

from ..network import plan
from ..semantics import tree
from .conditions import ConditionEmitter
from .declarations import Declarer, NetworkSite, RuntimeCall
from .literals import literal, tuple_text
from .maps import marker
from .parts import Function
from .unit import SHARED, UnitBuilder


class _Python(NamedTuple):
    text: str
    is_linked: bool = True  # whether its value belongs to one environment


def _text(part: object) -> str:
    if isinstance(part, _Python):
        return part.text
    if isinstance(part, RuntimeCall):
        options = (f"{name}={_text(value)}" for name, value in part.options)
        return f"{part.name}({', '.join([*map(_text, part.arguments), *options])})"
    if isinstance(part, list):
        return f"[{', '.join(map(_text, part))}]"
    return tuple_text(map(_text, part)) if isinstance(part, tuple) else literal(part)


def _with_tuples(part: Any) -> Any:
    """The same with tuples for its lists, which a node would have to copy."""
    if isinstance(part, RuntimeCall):
        return RuntimeCall(*map(_with_tuples, part))
    return tuple(map(_with_tuples, part)) if type(part) in (list, tuple) else part


def _is_linked(part: object) -> bool:
    """Whether a part of the declarations has to be made for each environment."""
    if isinstance(part, _Python):
        return part.is_linked
    if isinstance(part, RuntimeCall) and part.name != "Step" and "test" in dict(part.options):
        return True  # The kernel notes the match at hand in a join's test.
    return isinstance(part, list | tuple) and any(map(_is_linked, part))


class RuleCoder(Declarer):
    """Collects the `functions` of a rule's conditions, and the lines of each of its `groups`."""

    def __init__(self, unit: UnitBuilder) -> None:
        super().__init__(unit.dialect)
        self.unit = unit
        self.functions: list[Function] = []
        self.groups: dict[str, list[str]] = {}  # by name, since Python limits nested brackets
        self.can_fail = False
        self._numbers = count()

    def lines(
        self, joins: Sequence[plan.Join], declared: list[RuntimeCall] | None = None
    ) -> list[str]:
        """The items of a list of joins, each under the comment that gives its place."""
        pairs = zip(joins, map(self._shared, declared or self.joins(joins)), strict=True)
        return [line for join, one in pairs for line in (marker(join.span), _text(one) + ",")]

    def _shared(self, part: object) -> object:
        """In code with blanks, a join or else each of its steps is made only once, if it can be."""
        if not (self.unit.has_blanks and isinstance(part, RuntimeCall)):
            return part
        if _is_linked(part):
            return part._replace(arguments=tuple(map(self._shared, part.arguments)))
        number, text = next(self._numbers), _text(_with_tuples(part))
        return _Python(f"{SHARED}.get({number}) or {SHARED}.setdefault({number}, {text})")

    def source(self, join: plan.Join) -> object:
        if join.template is not None and self.unit.has_blanks:
            return self.unit.uses.index(join.template)
        if join.template is not None:
            return _Python(self.unit.construct(join.template))
        classes = ", ".join(map(self.unit.construct, join.classes))
        return _Python(f"env.objects.patterns.pattern([{classes}], {literal(join.attributes)})")

    def key(self, text: str | None) -> object:
        return _Python(self.unit.unshared_key() if text is None else self.unit.key(text), False)

    def constant(self, node: tree.Constant | None) -> object:
        return _Python(self.unit.written(node), False)

    def group(self, joins: Sequence[plan.Join], declared: list[RuntimeCall]) -> object:
        name = self.unit.names.new("group")
        self.groups[name] = self.lines(joins, declared)
        return _Python(name)

    def test_function(self, site: NetworkSite, tests: tree.Body, on_error: bool) -> object:
        emitter = ConditionEmitter(self.unit, site, tests)
        self.can_fail |= emitter.write_test(tests, on_error)
        parameters = ("item", "values") if site.step else ("match", "entry")
        return self._add("test", site, parameters, emitter.lines)

    def value_function(
        self, site: NetworkSite, values: tree.Body, as_numbers: Sequence[bool]
    ) -> object:
        emitter = ConditionEmitter(self.unit, site, values)
        emitter.write_values(values, as_numbers)
        of_join = ("entry",) if emitter.reads_entry else ("match",)
        return self._add("key", site, ("item", "values") if site.step else of_join, emitter.lines)

    def _add(
        self, verb: str, site: NetworkSite, parameters: Sequence[str], lines: list[str]
    ) -> _Python:
        owner = site.join.template or next(iter(site.join.classes), None)
        name = self.unit.names.new(f"{verb}_{owner.name if owner else 'match'}")
        self.functions.append(Function(name, parameters, lines))
        self.unit.map_notes.conditions.append(name)
        return _Python(name)
