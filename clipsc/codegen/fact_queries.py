"""Code for the fact-set queries: nested loops where each member has one known template."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.language.dialects import CLASSIC
from clipsc_runtime.language.values import ANY, VOID

from ..semantics import tree
from ..semantics.purity import Effect
from ..syntax.records import record
from .emitter import Binding, Code, Emitter, Sink, expression, statement
from .literals import text_literal
from .queries import Loop, loop_over_sets, write_query

_MOST_LOOPS: Final = 6


@record
class _KnownSlot(tree.Node):
    """`?member:slot` at a known position. It is `safe` if the read cannot fail."""

    var: tree.Var
    slot: str
    position: int
    safe: bool
    own_effect = Effect.STATE


_LOOKING: Final = (
    tree.Constant, tree.Hole, tree.Local, tree.GlobalVariable, tree.AllOf, tree.AnyOf,
    tree.Negation, tree.If, tree.Query, tree.Member, tree.KnownTemplate, tree.MemberSlot,
    _KnownSlot,
)  # fmt: skip


def _only_looks(test: tree.Node) -> bool:
    """Whether no fact can come or go while this runs."""
    return all(
        isinstance(part, _LOOKING)
        or (isinstance(part, tree.BuiltinCall) and not part.builtin.needs_engine)
        for part in tree.walk(test)
    )


def _known_templates(node: tree.Query) -> dict[tree.Var, Template]:
    return {
        member.var: source.template
        for member in node.members
        if len(member.sources) == 1 and isinstance(source := member.sources[0], tree.KnownTemplate)
    }


def _with_positions(body: tree.Body, templates: dict[tree.Var, Template], safe: bool) -> tree.Body:
    def change(part: tree.Node) -> tree.Node | None:
        if isinstance(part, tree.MemberSlot) and part.var in templates:
            position = templates[part.var].positions.get(part.slot)
            if position is not None:
                return _KnownSlot(part.span, part.var, part.slot, position, safe)
        return None

    changed: tree.Body = tree.rewrite(body, change)
    return changed


def _nested_loops(emitter: Emitter, templates: dict[tree.Var, Template], still: bool) -> list[Loop]:
    """While the facts stay `still`, the loops run over the templates' own tables."""
    loops: list[Loop] = []
    earlier: list[str] = []
    for var, template in templates.items():
        name, source = emitter.name(var, var.name), emitter.unit.construct(template)
        if still:
            outer = len(loops) + 1 < len(templates)
            loops.append(Loop(f"for {name} in {source}.facts", f"{name}.alive", outer))
        else:
            loops.append(Loop(f"for {name} in facts_of({', '.join([source, *earlier])})"))
        if emitter.unit.dialect is not CLASSIC:  # 6.30 goes on with a member that is gone
            earlier.append(name)
    return loops


@statement(tree.Query)
def _query(emitter: Emitter, node: tree.Query, sink: Sink) -> None:
    templates, classic = _known_templates(node), emitter.unit.dialect is CLASSIC
    acts = node.name == "do-for-all-facts"  # the others run their actions after the search
    searching = (node.test, *node.body) if acts else (node.test,)
    breaks = any(isinstance(part, tree.Break) for part in tree.walk(*searching))
    nested = len(templates) == len(node.members) <= (1 if breaks else _MOST_LOOPS)
    still = nested and not acts and _only_looks(node.test)
    alive = still or (len(node.members) == 1 and _only_looks(node.test))
    (test,) = _with_positions((node.test,), templates, classic or alive)
    node = replace(node, test=test, body=_with_positions(node.body, templates, classic))
    if nested:
        emitter.lines += emitter.pulse() if still else []
        loops = _nested_loops(emitter, templates, still)
    else:
        loops = loop_over_sets(emitter, node, "fact_sets")
    write_query(emitter, node, sink, loops, "{}")


@expression(tree.KnownTemplate)
def _known_template(emitter: Emitter, node: tree.KnownTemplate) -> Code:
    return Code(emitter.unit.construct(node.template), stable=True)


@expression(tree.MemberSlot)
def _member_slot(emitter: Emitter, node: tree.MemberSlot | _KnownSlot) -> Code:
    emitter.risks += 1
    member = emitter.name(node.var, node.var.name)
    lenient = ", even_retracted=True" * (emitter.unit.dialect is CLASSIC)
    return Code(f"member_slot({member}, {text_literal(node.slot)}{lenient})", ANY & ~VOID)


@expression(_KnownSlot)
def _known_slot(emitter: Emitter, node: _KnownSlot) -> Code:
    member = emitter.name(node.var, node.var.name)
    read = f"{member}.values[{node.position}]"
    if node.safe:
        return Code(read, ANY & ~VOID)
    failing = _member_slot(emitter, node).text
    return Code(f"{read} if {member}.alive else {failing}", ANY & ~VOID, Binding.CHOICE)
