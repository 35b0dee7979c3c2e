"""Says which rules were firing when a run was cut short."""

from __future__ import annotations

from collections import Counter, deque
from typing import TYPE_CHECKING, Final

from ..language.errors import format_message

if TYPE_CHECKING:
    from ..constructs.definitions import Rule
    from ..engine.engine import Engine
    from ..kernel import Node

_KEPT: Final = 100  # firings
_SHOWN: Final = 5  # rules


class RecentFirings:
    """The terminal nodes of a run's last firings, and what ended it. It is a `Runner.recent`."""

    def __init__(self) -> None:
        self.terminals: deque[Node] = deque(maxlen=_KEPT)
        self.stopped = False  # by Ctrl-C or a deadline

    def forget(self) -> None:
        self.terminals.clear()
        self.stopped = False


def report_firings(env: Engine, limit: int = -1) -> None:
    """Tell of the last run, once, if it was stopped or has met the `limit` that the user set."""
    recent, fired = env.runner.recent, env.runner.fired
    if recent is None:
        return
    rules = [terminal.rule for terminal in recent.terminals if terminal.rule]
    if rules and (recent.stopped or (env.runner.at_limit and fired == limit)):
        firings = f"{fired:,} firing{'s' * (fired != 1)}"
        message = f"the run has reached its limit of {firings}, with rules still waiting"
        if recent.stopped:
            message = f"the run was stopped after {firings}"
        env.routers.write("stderr", format_message("note", "RUN1", message, None, _tally(rules)))
    recent.forget()


def _tally(rules: list[Rule]) -> list[str]:
    if len(rules) == 1:
        return [f"that was {_named(rules[0])}"]
    counts = Counter(rules)
    lines = [
        f"{count} of the last {len(rules)}: {_named(rule)}"
        for rule, count in counts.most_common(_SHOWN)
    ]
    if (others := len(counts) - _SHOWN) > 0:
        lines.append(f"and {others} other rule{'s' * (others != 1)}")
    if len(counts) > 1:
        lines.append(f"the very last was {_named(rules[-1])}")
    return lines


def _named(rule: Rule) -> str:
    name = rule.name if rule.module.name == "MAIN" else rule.full_name
    unit = rule.origin and rule.origin.unit
    return f"rule `{name}`" + (" at {}:{}".format(*unit.place()) if unit else "")
