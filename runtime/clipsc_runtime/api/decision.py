"""The result of `decide`."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..language.suggestions import did_you_mean
from .errors import refusal

if TYPE_CHECKING:
    from ..steps.origins import FinishedRun, Origins
    from ..steps.reasons import Why
    from .explanations import WhyNot


class Details(NamedTuple):
    """What a decision knows beside its fields. The last two are there only if it is explained."""

    complete: bool = True
    run: FinishedRun | Origins | None = None
    why_not: Callable[[str], WhyNot] | None = None


_NO_DETAILS: Final = Details()


@dataclass(frozen=True)
class Decision:
    """What a run came to. `dataclasses.asdict` makes its three fields ready for JSON."""

    __slots__ = ("_details", "firings", "output", "records")

    records: dict[str, list[Any]]  # for each template of the program, its facts at the end
    firings: list[str]  # the names of the rules, in order
    output: str  # what was printed

    @property
    def complete(self) -> bool:
        """False if `limit` stopped the run while rules were still waiting to fire."""
        return _details(self).complete

    @property
    def steps(self) -> list[dict[str, Any]]:
        """A dict for each firing, ready for `json.dumps`. This needs `explain=True`."""
        return _run(self, "steps").steps

    def why(self, template: str, row: int) -> Why:
        """How `records[template][row]` came about. This needs `explain=True`."""
        from ..steps.reasons import why

        origins, row = _origins(_run(self, "why")), operator.index(row)
        if template not in origins.results:
            hints = did_you_mean(str(template), list(origins.results))
            raise LookupError("; ".join([f"there is no template `{template}`", *hints]))
        if not -(count := len(origins.results[template])) <= row < count:
            rows = f"{count} row{'s' * (count != 1)}"
            advice = "the first is 0" if count else "`why_not` tells why a rule has not fired"
            raise IndexError(f"`{template}` has {rows}, and so no row {row}; {advice}")
        return why(origins, template, row)

    def why_not(self, rule: str) -> WhyNot:
        """Why a rule does not fire at the end of the run. This needs `explain=True`."""
        _run(self, "why_not")
        if (answer := _details(self).why_not) is None:
            problem = "a decision that has been pickled has its `steps` and `why`, but no `why_not`"
            raise refusal("EXPLAIN1", f"{problem}; ask before, and pickle the answer")
        return answer(rule)

    def __getstate__(self) -> list[Any]:
        complete, run, _ = _details(self)
        return [self.records, self.firings, self.output, complete, run and _origins(run)]

    def __setstate__(self, state: list[Any]) -> None:
        """An older pickle has only the three fields."""
        values = *state[:3], Details(*state[3:])
        for name, value in zip(("records", "firings", "output", "_details"), values, strict=True):
            object.__setattr__(self, name, value)


def with_details(decision: Decision, details: Details) -> Decision:
    object.__setattr__(decision, "_details", details)
    return decision


def _details(decision: Decision) -> Details:
    return getattr(decision, "_details", _NO_DETAILS)


def _run(decision: Decision, wanted: str) -> FinishedRun | Origins:
    if (run := _details(decision).run) is None:
        raise refusal("EXPLAIN1", f"`{wanted}` needs a decision that is made with `explain=True`")
    return run


def _origins(run: FinishedRun | Origins) -> Origins:
    """A decision that has been pickled has only these."""
    from ..steps.origins import Origins

    return run if isinstance(run, Origins) else run.origins
