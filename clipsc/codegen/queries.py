"""The loop of a query, over facts or instances."""

from __future__ import annotations

from functools import partial

from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.values import MULTIFIELD, SYMBOL

from ..semantics import tree
from .control import last_value
from .emitter import FALSE, Code, Emitter, Sink
from .literals import tuple_text


def _sources(emitter: Emitter, member: tree.Member) -> Code:
    return Code(tuple_text(one.text for one in emitter.values(member.sources)))


def write_query(emitter: Emitter, node: tree.Query, sink: Sink, sets: str, shown: str) -> None:
    """`sets` is the function that gives the candidates, and `shown` the form of a found member."""
    emitter.risks += 1
    sources = emitter.in_order([partial(_sources, emitter, member) for member in node.members])
    variables = [emitter.name(member.var, member.var.name) for member in node.members]
    members = tuple_text(variables)
    loop = f"for {members} in {sets}(env, {', '.join(code.text for code in sources)})"
    with emitter.aside() as test:
        condition = emitter.condition(node.test)

    def search(*found: str) -> None:
        with emitter.suite(loop):
            emitter.lines += emitter.pulse() + test
            emitter.add_suite(f"if {condition.text}", found)

    name = emitter.names.new("found")
    stop = [] if "-all-" in node.name else ["break"]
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
            # CLIPS limits the searches for instances that are under way, so this one ends first.
            if node.name.startswith("delayed") or node.name == "do-for-instance":
                emitter.line(f"{name} = []")
                search(f"{name}.append({members})", *stop)
                # 6.30 also runs the actions for a set that has lost a member in the meantime.
                found = name if stop or emitter.unit.dialect is CLASSIC else f"still_there({name})"
                emitter.add_suite(f"for {members} in {found}", emitter.pulse() + opening + body)
            else:
                search(*opening, *body, *stop)
