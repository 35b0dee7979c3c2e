"""How a fact follows from others."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

_DEEPEST: Final = 40  # levels of indentation


@dataclass(frozen=True, slots=True, eq=False)
class Proof:
    """Why a fact holds, or would follow from the rules.

    `fact` is text, `rule` the name of the rule that would assert it, if it needs one.
    """

    fact: str
    rule: str | None = None
    premises: tuple[Proof, ...] = field(default=(), repr=False)
    _ground: str = field(default="", repr=False)  # why it holds without a rule

    def __str__(self) -> str:
        return "\n".join(line for line, _ in steps(self))


def steps(proof: Proof) -> Iterator[tuple[str, list[tuple[Proof, int]]]]:
    """Each line of a proof, with the stack of what remains to be shown after it."""
    waiting, shown = [(proof, 0)], set()
    while waiting:
        step, depth = waiting.pop()
        ground = f"by rule {step.rule}" if step.rule else step._ground
        if step.premises and step in shown:
            ground += ", as above"
        else:
            waiting += [(premise, depth + 1) for premise in reversed(step.premises)]
        shown.add(step)
        yield f"{'  ' * min(depth, _DEEPEST)}{step.fact} {ground}", waiting
