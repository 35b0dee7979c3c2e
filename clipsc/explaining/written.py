"""A linked rule as it was written: its place in its file, and the text of each condition."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from clipsc_runtime.constructs.definitions import Rule
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.stack.code_maps import MODULE_MAPS
from clipsc_runtime.steps.rule_notes import BranchNotes

from ..codegen.rule_notes import rule_notes
from ..semantics.constructs import check
from ..semantics.definitions import RuleDefinition
from ..semantics.written_conditions import WrittenConditions
from ..syntax import nodes
from ..syntax.forms import RawForm, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source


@lru_cache(maxsize=8)
def _rules_in(name: str, text: str) -> list[tuple[str | None, RawForm]]:
    """The rules of a file, each with the module that the file has named last."""
    found, module = [], None
    for raw in split(Source(name, text)):
        if raw.word(1) == "defmodule":
            module = raw.word(2)
        elif raw.is_construct:
            module = (raw.word(2) or "").rpartition("::")[0] or module
            if raw.word(1) == Rule.kind:
                found.append((module, raw))
    return found


def _form(rule: Rule) -> RawForm:
    """The rule in its file, or on its own where that file is no longer known."""
    assert rule.origin is not None
    alone = next(split(Source(f"<{rule.name}>", rule.origin.source())))
    rest = alone.source.text[alone.tokens[2].end : alone.span.end]
    if rule.compile_now is not None:
        rule.compile_now()
    module_maps = getattr(rule.branches[0].actions, "__globals__", {}).get(MODULE_MAPS)
    places = [
        (module, raw)
        for name, text in (module_maps.sources.items() if module_maps else ())
        for module, raw in _rules_in(name, text)
        if raw.word(2) in (rule.name, rule.full_name) and raw.span.text.endswith(rest)
    ]
    own = [place for place in places if (place[0] or "MAIN") == rule.module.name] or places
    return own[-1][1] if own else alone


class WrittenRule(WrittenConditions):
    """The rule's conditions checked again, in a draft of the catalog."""

    def __init__(self, env: Engine, rule: Rule) -> None:
        assert rule.origin is not None
        draft = env.catalog.draft()
        draft.current = draft.modules[rule.module.name]
        draft.sequence_operator, draft.checks_statically = rule.origin.sequence_operator, False
        try:
            form = parse(_form(rule), draft.dialect)
            assert isinstance(form, nodes.Defrule)
            definition = next(check(draft, replace(form, properties=(), actions=())))
        except CompileError as problem:
            reason = problem.diagnostics[0]
            message = f"rule `{rule.name}` no longer compiles as it is written: {reason.message}"
            raise ClipsError(reason.code, message) from None
        assert isinstance(definition, RuleDefinition)
        super().__init__(form)
        self.definition, self.form = definition, form


def notes_of(env: Engine, rule: Rule) -> list[BranchNotes]:
    """What a module would carry for a rule that has been compiled into an environment."""
    written = WrittenRule(env, rule)
    return rule_notes(written.definition, written.form)
