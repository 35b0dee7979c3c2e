"""A goal's text, and its answers one by one."""

from __future__ import annotations

from collections.abc import Iterator

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.errors import Halted
from clipsc_runtime.language.scanner import Token, scan
from clipsc_runtime.language.values import Value

from ..live.defining import report
from ..semantics.branches import Branch, patterns_of
from ..semantics.context import Context
from ..semantics.goals import one_line
from ..semantics.rules import check_rule
from ..syntax import nodes
from ..syntax.forms import RawForm, split
from ..syntax.parser import parse
from ..syntax.source import CompileError, Source, Span, syntax_error
from .clauses import RuleBase, objection
from .effects import Effects
from .formulas import Formulas
from .proofs import Proof
from .tabling import Known, Solver


def _inserted(text: str, at: int) -> list[Token]:
    """Tokens that the source lacks, so that messages show only what was written."""
    return [token._replace(start=at, end=at) for token in scan(text)]


def read_goal(env: Engine, text: str) -> tuple[Branch, ...]:
    """A goal is read as the conditions of a rule. An error in it is reported, and halts."""
    source = Source("<goal>", text)
    span, forms = Span(source, 0, len(text)), list(split(source))
    try:
        kinds = [[token.kind for token in raw.tokens] for raw in forms]
        if not kinds or any(one[0] != "(" or one.count("(") != one.count(")") for one in kinds):
            raise syntax_error("a goal is a pattern in parentheses, as `(parent ?who ann)`", span)
        written = [token for raw in forms for token in raw.tokens]
        tokens = (*_inserted("(defrule goal", 0), *written, *_inserted("=>)", len(text)))
        rule = parse(RawForm(source, tokens), env.catalog.dialect)
        assert isinstance(rule, nodes.Defrule)
        if rule.properties:
            raise syntax_error("a goal has only conditions", span)
        branches = check_rule(Context(env.catalog.draft()), rule).branches
        effects = Effects(env.catalog)
        for branch in branches:
            if reason := objection(effects, branch):
                raise syntax_error(f"this cannot be a goal: {reason}", span)
    except CompileError as problem:
        report(env, problem)
        raise Halted("FALSE") from None
    return branches


def _rule_base(env: Engine) -> RuleBase:
    """The rules read backward. They are kept with the catalog until a construct changes."""
    kept = env.catalog.rule_base
    if not isinstance(kept, RuleBase) or not kept.is_current():
        kept = env.catalog.rule_base = RuleBase(env)
    return kept


class Search:
    """A search for one goal.

    `answers` follow from the facts and rules that there are when the search is made.
    """

    def __init__(self, env: Engine, text: str) -> None:
        self._env = env
        self._text = one_line(text)
        self._branches = read_goal(env, text)
        self._rules = _rule_base(env)
        patterns = [one for branch in self._branches for one in patterns_of(branch)]
        for clause in self._rules.needed(patterns):
            patterns += patterns_of(clause.branch)
        templates = {pattern.template for pattern in patterns}
        self._known = Known(templates)
        refusals = (one for one in self._rules.refusals if one.template in (None, *templates))
        for rule, reason in dict.fromkeys((one.rule, one.reason) for one in refusals):
            env.warn("GOALS1", f"rule `{rule}` cannot be used backward: {reason}")
        self.answers = self._answers()

    def is_current(self) -> bool:
        """Whether the rules, and the facts that matter, are still the same."""
        same_rules = self._rules is _rule_base(self._env)
        return same_rules and Known(set(self._known.rows)).rows == self._known.rows

    def _answers(self) -> Iterator[tuple[dict[str, Value], Proof]]:
        solver, seen = Solver(self._rules, self._known, self._env.pulse), set()
        for branch in self._branches:
            for bindings, premises in solver.solve(branch, Formulas(self._env), {}):
                named = {var.name: value for var, value in bindings.items()}
                if (key := frozenset(named.items())) not in seen:
                    seen.add(key)
                    whole = Proof(self._text, None, premises, "holds")
                    yield named, premises[0] if len(premises) == 1 else whole
