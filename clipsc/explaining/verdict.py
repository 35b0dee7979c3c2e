"""The answer to `why-not`: where a rule stands on the agenda, or how far each branch gets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Final

from clipsc_runtime.constructs.definitions import Rule
from clipsc_runtime.engine.agenda import level_of
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.kernel import Match
from clipsc_runtime.network import joins

from ..semantics.branches import Branch
from ..syntax.pretty import one_line
from .failures import Examiner, joins_before, listed
from .hints import hints
from .written import WrittenRule

_SHOWN: Final = 5  # activations in one list
_SHOWN_BRANCHES: Final = 8


@dataclass(frozen=True, slots=True)
class Condition:
    """A condition with the tests that follow it, and the count of partial matches up to there."""

    text: str
    line: int
    matches: int
    branch: int  # from 1, among the alternatives that the rule's `or`s make


@dataclass(frozen=True, slots=True)
class WhyNot:
    """Why a rule does not fire. Its `str` is the text."""

    conditions: tuple[Condition, ...]
    _text: str = field(repr=False)
    _rule: str = field(default="", repr=False, compare=False)
    _state: str = field(default="", repr=False, compare=False)

    def __str__(self) -> str:
        return self._text

    def as_dict(self) -> dict[str, Any]:
        """The same for a program, ready for `json.dumps`."""
        conditions = list(map(asdict, self.conditions))
        return {
            "rule": self._rule,
            "state": self._state,
            "conditions": conditions,
            "text": str(self),
        }

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook shows the explanation."""
        printer.text(str(self))


def _restore(answer: WhyNot, state: list[object]) -> None:
    """An older pickle has only the first two fields."""
    for each, value in zip(fields(answer), [*state, "", ""], strict=False):
        object.__setattr__(answer, each.name, value)


# Early releases of Python 3.11 replace one that is defined in the class.
WhyNot.__setstate__ = _restore  # type: ignore[attr-defined]


def _some(texts: Sequence[str]) -> list[str]:
    more = len(texts) - _SHOWN
    return [f"  {text}" for text in texts[:_SHOWN]] + [f"  and {more} more"] * (more > 0)


def _on_agenda(env: Engine, rule: Rule) -> list[str]:
    """What stands between the rule's first activation and its firing. Empty if it has none."""
    ahead: list[str] = []
    for match in env.agenda.activations(rule.module):
        if match.node.rule is rule:
            break
        ahead.append(f"{match.node.rule.name}: {match} (salience {level_of(match).salience})")
    else:
        return []
    stack = [module.name for module in reversed(env.focus.modules)] or ["MAIN"]
    opening, module = f"Rule {rule.name} is activated by {match}", rule.module.name
    count = f"{len(ahead)} activation{'s' * (len(ahead) != 1)}"
    behind = f"at salience {level_of(match).salience} it waits behind {count}:"
    if stack[0] != module:
        lines = [f"{opening}, but its module {module} lacks the focus."]
        lines.append(f"  the focus stack, from the top: {' '.join(stack)}")
        return lines + [f"  {line}" for line in (behind, *_some(ahead)) if ahead]
    if ahead:
        return [f"{opening}, but {behind}", *_some(ahead)]
    return [f"{opening}, and is the next to fire."]


def _stopped(
    env: Engine, written: WrittenRule, branch: Branch, waiting: Sequence[Sequence[Match]]
) -> Iterator[str]:
    """The first condition of a branch that nothing gets past."""
    at = next(at for at in range(len(branch)) if not waiting[at + 1])
    found = Examiner(env, written.definition).failure(branch[:at], branch[at], waiting[at])
    spans = written.spans(branch[at])
    span = written.test_span(found.test) if found.test else spans[0]
    yield f"condition {at + 1} fails at {span.source.name}:{span.place.line}: {one_line(span)}"
    if at:
        count = len(waiting[at])
        among = f" (one of {count} partial matches)" if count > 1 else ""
        yield f"  matched so far: {found.match}{among}"
    if found.bound:
        yield f"  bindings: {listed(found.bound)}"
    yield from (f"  {line}" for line in found.lines)


def why_not(env: Engine, rule: Rule) -> WhyNot:
    """Explain a rule. The environment stays as it is."""
    written = WrittenRule(env, rule)
    conditions, stopped = [], []
    fired: list[str] = []
    pairs = zip(written.definition.branches, rule.branches, strict=True)
    for number, (branch, terminal) in enumerate(pairs, 1):
        waiting = [list(joins.waiting(node)) for node in joins_before(terminal, len(branch))]
        for condition, passed in zip(branch, waiting[1:], strict=True):
            spans = written.spans(condition)
            if condition.pattern or condition.group or condition.tests:
                text = " ".join(map(one_line, spans))
                conditions.append(Condition(text, spans[0].place.line, len(passed), number))
        fired += map(str, waiting[-1])
        if not waiting[-1]:
            stopped.append((number, branch, waiting))
    lines = _on_agenda(env, rule)
    state = "waiting" if lines else "fired" if fired else "unmatched"
    if not lines:
        lines = [f"Rule {rule.name} is not activated."]
        if fired:
            lines = [f"Rule {rule.name} has already fired for all that it matches:", *_some(fired)]
        for number, branch, waiting in stopped[:_SHOWN_BRANCHES]:
            first, *rest = _stopped(env, written, branch, waiting)
            lead = f"branch {number} of {len(rule.branches)}: " * (len(rule.branches) > 1)
            lines += [f"  {line}" for line in (lead + first, *rest)]
        if len(stopped) > _SHOWN_BRANCHES:
            lines.append(f"  and {len(stopped) - _SHOWN_BRANCHES} more branches fail")
        if stopped:
            lines += [f"  {line}" for line in hints(env, written.definition)]
    return WhyNot(tuple(conditions), "\n".join(lines), rule.name, state)
