"""The goals that `defgoal` has set, and how far `back-step` and `back-run` have got with them."""

from __future__ import annotations

from collections.abc import Iterator

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.values import Value, show

from .proofs import Proof, steps
from .search import Search, read_goal


def consultation_of(env: Engine) -> Consultation:
    """The environment's goals. `clear` ends them, and undo leaves them alone."""
    if not isinstance(env.consultation, Consultation):
        env.consultation = Consultation(env)
    return env.consultation


class Consultation:
    """The goals hold together, so there is one search for them all."""

    def __init__(self, env: Engine) -> None:
        self._env = env
        self._goals: list[str] = []
        self._search: Search | None = None
        self._answered = False
        # The answer that is being shown.
        self._bindings: dict[str, Value] = {}
        self._steps: Iterator[tuple[str, list[tuple[Proof, int]]]] = iter(())
        self._open: list[tuple[Proof, int]] = []

    def add(self, goal: str) -> None:
        if goal not in self._goals:
            read_goal(self._env, " ".join([*self._goals, goal]))
            self._goals.append(goal)
        self._restart()

    def remove(self, goal: str) -> None:
        if goal not in self._goals:
            raise ClipsError("PRNTUTIL1", f"there is no goal `{goal}`")
        self._goals.remove(goal)
        self._restart()

    def listing(self) -> list[str]:
        """The goals, or those that are still open in the middle of a proof."""
        self._review()
        return [proof.fact for proof, _ in reversed(self._open)] or self._goals

    def step(self, to_the_end: bool) -> bool:
        """Print a line of a proof, or all the rest of it. Say whether there was one."""
        self._review()
        if not self._open and not self._begin_answer():
            return False
        for line, remaining in self._steps:
            self._open = remaining
            self._env.write(line + "\n")
            if not to_the_end:
                break
        if not self._open:
            bound = "".join(f"  ?{name} = {show(one)}\n" for name, one in self._bindings.items())
            self._env.write(f"All goals have been satisfied.\n{bound}")
        return True

    def _restart(self) -> None:
        self._search, self._open, self._answered = None, [], False

    def _review(self) -> None:
        if self._search and not self._search.is_current():
            self._restart()

    def _begin_answer(self) -> bool:
        if not self._goals:
            self._env.write("There are no goals.\n")
            return False
        # A search that an error or an interrupt breaks off is not kept.
        search, self._search = self._search or Search(self._env, " ".join(self._goals)), None
        answered, self._answered = self._answered, False
        answer = next(search.answers, None)
        self._search, self._answered = search, answered or answer is not None
        if answer is None:
            self._env.write("No further answer.\n" if answered else "No answer.\n")
            return False
        self._bindings, self._steps = answer[0], steps(answer[1])
        return True
