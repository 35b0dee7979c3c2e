"""Asking why a rule does not fire."""

from __future__ import annotations

from ..engine.compiler_hook import compiler
from ..engine.engine import Engine
from ..language.declarations import Family
from .rules import named_rule

builtin = Family("explanations")


@builtin("why-not", "symbol", yields=True)
def why_not(env: Engine, name: str) -> None:
    """Print why a rule does not fire: the condition that fails, or what the rule waits for."""
    if rule := named_rule(env, name, suggests=True):
        env.write(f"{compiler('explaining').why_not(env, rule)}\n")
