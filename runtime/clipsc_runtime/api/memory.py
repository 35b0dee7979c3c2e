"""What an `Environment` does with facts and templates."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, cast

from ..engine.engine import Engine
from ..kernel import Fact
from ..language import values
from ..language.errors import ClipsError, Halted, LateHalt
from .base import Base
from .calls import Reports, conclude, guarded
from .enums import SaveMode
from .errors import refusal
from .facts import Template, wrap_fact, wrap_facts
from .turns import taking_turns


@cache  # An import statement would be a tenth of each call.
def _assert_string() -> Callable[[Engine, bytes], values.Value]:
    from ..library.facts import assert_string

    return assert_string


@taking_turns("_engine")
class FactsPart(Base):
    @property
    def fact_duplication(self) -> bool:
        """Whether equal facts are allowed."""
        return self._engine.memory.duplicates_allowed

    @fact_duplication.setter
    def fact_duplication(self, duplication: bool) -> None:
        from ..library.facts import set_fact_duplication

        set_fact_duplication(self._engine, values.truth(duplication))

    def facts(self) -> Iterator[Any]:
        """The facts of all modules, by index: each an ImpliedFact or a TemplateFact."""
        return wrap_facts(self._engine, self._engine.memory.facts())

    def templates(self) -> Iterator[Template]:
        """The templates of the current module."""
        return Template._all(self._engine)

    def find_template(self, name: str) -> Template:
        """The template of this name, or raise LookupError."""
        return Template._find(self._engine, name)

    def assert_string(self, string: str) -> Any:
        """Assert the fact that a string spells, and give it: an ImpliedFact or a TemplateFact."""
        env, fact = self._engine, None
        reports: Reports = []
        with guarded(env, reports):
            try:
                fact = _assert_string()(env, values.string(string))
            except LateHalt as halt:  # an error in a pattern, which leaves the fact asserted
                fact = halt.value
        if isinstance(fact, Fact):
            conclude(env, reports, succeeded=True)
            return wrap_fact(env, fact)
        conclude(env, reports, succeeded=not reports)
        raise refusal("FACTMNGR2", "the fact is not asserted: it is there, or has no support")

    def load_facts(self, facts: str | os.PathLike[str]) -> None:
        """Assert the facts of a file, or those of the string itself if no file has that name."""
        from ..library import fact_files

        env, count = self._engine, -1
        reports: Reports = []
        with guarded(env, reports):
            try:
                if isinstance(facts, str) and not os.path.exists(facts):
                    count = self._load_text(facts)
                else:
                    with self._granting("read", facts):
                        count = fact_files.load_facts(env, values.string(os.fspath(facts)))
            except Halted as halt:
                count = cast(int, halt.value)
        conclude(env, reports, count != -1)

    def _load_text(self, text: str) -> int:
        from ..formats.fact_text import FactReader, NoMoreFacts, NotData
        from ..library import fact_files

        env, count = self._engine, 0
        try:
            for template, fields in FactReader(env, text):
                if env.pulse.due:
                    env.pulse.check()
                with suppress(LateHalt):
                    env.memory.assert_fact(template, fields)
                count += 1
        except NotData as error:
            if isinstance(error, NoMoreFacts) and not count:
                raise ClipsError("ARGACCES3", f"`{text[:200]}` is no file, and no facts") from None
            fact_files.report_not_data(env, error, "<facts>", text)
            return -1
        return count

    def save_facts(
        self, path: str | os.PathLike[str], mode: SaveMode = SaveMode.LOCAL_SAVE
    ) -> None:
        """Write the facts of the current module's own templates, or all that it can see."""
        from ..library import fact_files

        scope = "local" if SaveMode(mode) is SaveMode.LOCAL_SAVE else "visible"
        with self._raising(), self._granting("write", path):
            fact_files.save_facts(self._engine, values.string(os.fspath(path)), scope)
