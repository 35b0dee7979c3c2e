"""A rule's plan as the declarations that the runtime links: `Pattern`, `Step` and so on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Final, NamedTuple

from clipsc_runtime.language.dialects import CLASSIC, Dialect
from clipsc_runtime.network.declarations import EXISTS, NEGATED, POSITIVE, TEST

from ..network import plan
from ..network.comparisons import Choice, Comparison, divide, equalities, is_field
from ..network.keys import join_key, step_key
from ..network.plan import START, Location, Position, Read
from ..semantics import tree

_CLASSES: Final = {POSITIVE: "Pattern", NEGATED: "Not", EXISTS: "Exists", TEST: "Check"}


class RuntimeCall(NamedTuple):
    """A call of one of the runtime's names. Its parts are constants, calls, or lists of those."""

    name: str
    arguments: tuple[Any, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()


def call(name: str, *arguments: object, **options: object) -> RuntimeCall:
    """An option that is None is left out."""
    return RuntimeCall(
        name, arguments, tuple([pair for pair in options.items() if pair[1] is not None])
    )


class NetworkSite(NamedTuple):
    """Where a test is made: at a join, or at a `step` of its pattern with `cuts` above it."""

    join: plan.Join
    step: plan.AlphaStep | None = None
    cuts: int = 0


def _field(site: NetworkSite, location: Location, position: Position | None = None) -> RuntimeCall:
    own = site.step is not None or location.join == site.join.depth
    pattern = () if own else (location.join + 1,)
    if location.address:
        return call("Field", *pattern, address=True)
    position = position or (None if location.end else location.start)
    after_cut = position.anchor if position and position.anchor > START else None
    has_cuts = site.cuts > 0 if site.step else location.cut
    return call(
        "Field",
        *pattern,
        slot=location.slot,
        at=position and position.offset,
        after_cut=after_cut,
        has_cuts=(has_cuts and not after_cut) or None,
    )


class Declarer(ABC):
    """Declares joins. A subclass supplies whatever is no plain data: code, above all."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect

    @abstractmethod
    def source(self, join: plan.Join) -> object:
        """Where the entries of a pattern come from."""

    @abstractmethod
    def key(self, text: str | None) -> object:
        """The key of a node, or with None one that no other pattern shares."""

    @abstractmethod
    def constant(self, node: tree.Constant | None) -> object: ...

    @abstractmethod
    def group(self, joins: Sequence[plan.Join], declared: list[RuntimeCall]) -> object: ...

    @abstractmethod
    def test_function(self, site: NetworkSite, tests: tree.Body, on_error: bool) -> object: ...

    @abstractmethod
    def value_function(
        self, site: NetworkSite, values: tree.Body, as_numbers: Sequence[bool]
    ) -> object:
        """A function that gives some values of an item, of a match, or else of an entry."""

    def joins(self, joins: Sequence[plan.Join]) -> list[RuntimeCall]:
        return [self._join(join) for join in joins]

    def _join(self, join: plan.Join) -> RuntimeCall:
        site, arguments = NetworkSite(join), []
        if join.steps:
            steps = [one for step in join.steps for one in self._steps(join, step)]
            ordered = join.template is not None and join.template.implied
            takes_any = ordered and not any(step.shape or step.tests for step in join.steps)
            if takes_any and self.dialect is CLASSIC:  # 6.30 never shares one like `(a $?x)`
                steps[0] = steps[0]._replace(arguments=(self.key(None),))
            arguments = [self.source(join), *(() if steps == [RuntimeCall("Step")] else steps)]
        equates = None
        if found := equalities(join):
            as_numbers = [one.of_numbers for one in found]
            sides = zip(*[(one.left, one.right) for one in found], strict=True)
            equates = [self.value_function(site, side, as_numbers) for side in sides]
        return call(
            _CLASSES[join.kind],
            *arguments,
            group=self.group(join.group, self.joins(join.group)) if join.group else None,
            on=self._reader(site, join.key),
            test=self._test(site, join.tests, join.kind == NEGATED),
            equates=equates,
            check=self._test(site, join.after),
            key=self.key(text) if (text := join_key(join)) else None,
        )

    def _steps(self, join: plan.Join, step: plan.AlphaStep) -> list[RuntimeCall]:
        """A step's node, after that of its split and before that of its constant."""
        site, tests, calls = NetworkSite(join, step, step.cuts), step.tests, []
        text = step_key(step)
        key: tuple[object, ...] = (self.key(text),) if text else ()
        if step.field:
            key = ((*step.field, self.key(text)),)
        if split := step.split:
            guards = tests[:1] if tests and isinstance(tests[0], plan.Reaches) else ()
            calls.append(
                call(
                    "Step",
                    *key,
                    test=self._test(site, guards),
                    split=_field(site, split.multifield, split.start),
                    leave=split.leave or None,
                    longest_first=None if split.longest_first else False,
                )
            )
            site, tests, key = site._replace(cuts=step.cuts + 1), tests[len(guards) :], ()
            if not (tests or step.selector or step.index):
                return calls
        test, index = self._test(site, tests), self._reader(site, step.index)
        if step.selector is None:
            return [*calls, call("Step", *key, test=test, index=index)]
        selecting = call("Step", *key, test=test, select=self._reader(site, [step.selector]))
        return [*calls, selecting, call("Case", self.constant(step.constant), index=index)]

    def _reader(self, site: NetworkSite, reads: Sequence[Read]) -> object:
        if all(is_field(read.location) for read in reads):
            return [_field(site, read.location) for read in reads] or None
        return self.value_function(site, tuple(reads), [False] * len(reads))

    def _test(
        self, site: NetworkSite, tests: tree.Body, on_error: bool = False
    ) -> RuntimeCall | None:
        if not tests:
            return None
        declared, code, has_more = divide(tests)
        function = self.test_function(site, code, on_error) if code else None
        comparisons = [self._comparison(site, one) for one in declared]
        return call("Test", *comparisons, **{"then" if has_more else "otherwise": function})

    def _comparison(
        self, site: NetworkSite, one: Comparison | Choice | plan.Reaches
    ) -> RuntimeCall:
        if isinstance(one, Choice):
            return call("any_of", *(self._comparison(site, each) for each in one.alternatives))
        if isinstance(one, plan.Reaches):
            end = _field(site, one.multifield, one.position)
            return call("Comparison", end, "ends at" if one.exactly else "reaches")
        left, right = (
            _field(site, side.location) if isinstance(side, Read) else self.constant(side)  # type: ignore[arg-type]
            for side in (one.left, one.right)
        )
        return call("Comparison", left, one.operator, right)
