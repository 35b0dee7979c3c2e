"""The loop of a query, over facts or instances."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.values import MULTIFIELD, SYMBOL

from ..semantics import tree
from .control import last_value
from .emitter import FALSE, Code, Emitter, Sink
from .literals import tuple_text


def _sources(emitter: Emitter, member: tree.Member) -> Code:
    return Code(tuple_text(one.text for one in emitter.values(member.sources)))


class Loop(NamedTuple):
    """One loop of a search. Only candidates that pass `guard` count; it `pulses` in each round."""

    header: str
    guard: str | None = None
    pulses: bool = True


def _variables(emitter: Emitter, node: tree.Query) -> list[str]:
    return [emitter.name(member.var, member.var.name) for member in node.members]


def loop_over_sets(emitter: Emitter, node: tree.Query, sets: str) -> list[Loop]:
    """One loop for all the members, over what the function `sets` gives."""
    sources = emitter.in_order([partial(_sources, emitter, member) for member in node.members])
    members = tuple_text(_variables(emitter, node))
    return [Loop(f"for {members} in {sets}(env, {', '.join(code.text for code in sources)})")]


def write_query(
    emitter: Emitter, node: tree.Query, sink: Sink, loops: Sequence[Loop], shown: str
) -> None:
    """`loops` give the candidates, outermost first, and `shown` is the form of a found member."""
    emitter.risks += 1
    variables = _variables(emitter, node)
    members = tuple_text(variables)
    with emitter.aside() as test:
        condition = emitter.condition(node.test)
    name = emitter.names.new("found")
    stop = [] if "-all-" in node.name else ["break"]

    def search(*found: str, depth: int = 0) -> None:
        if depth == len(loops):
            emitter.lines += test
            emitter.add_suite(f"if {condition.text}", found)
            return
        header, guard, pulses = loops[depth]
        with emitter.suite(header), emitter.suite(f"if {guard}") if guard else nullcontext():
            emitter.lines += emitter.pulse() if pulses else []
            search(*found, depth=depth + 1)
            if stop and depth + 1 < len(loops):
                ended = f'{name} == "TRUE"' if node.name.startswith("any") else name
                emitter.add_suite(f"if {ended}", stop)

    if node.name.startswith("any"):
        emitter.line(f"{name} = {FALSE.text}")
        search(f'{name} = "TRUE"', *stop)
        emitter.give(Code(name, SYMBOL, stable=True), sink)
    elif node.name.startswith("find"):
        emitter.line(f"{name} = []")
        search(f"{name} += {tuple_text(map(shown.format, variables))}", *stop)
        emitter.give(Code(f"tuple({name})", MULTIFIELD, stable=True), sink)
    else:
        with last_value(emitter, sink) as (keep, opening):
            with emitter.aside() as body:
                emitter.body(node.body, keep)
            # The search ends first: CLIPS limits those for instances that are under way, and the
            # loops for facts may rely on the facts staying as they are.
            if node.name.startswith("delayed") or stop:
                emitter.line(f"{name} = []")
                search(f"{name}.append({members})", *stop)
                # 6.30 also runs the actions for a set that has lost a member in the meantime.
                found = name if stop or emitter.unit.dialect is CLASSIC else f"still_there({name})"
                emitter.add_suite(f"for {members} in {found}", emitter.pulse() + opening + body)
            else:
                search(*opening, *body, *stop)
