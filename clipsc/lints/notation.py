"""Code in another language's notation, which CLIPS reads as plain data."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Final, NamedTuple

from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.language.values import NUMBER, SYMBOL, type_of

from ..semantics import tree
from ..semantics.branches import conditions_of
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import Pattern, PatternField, SlotPattern
from ..syntax.infix import operator, prefix
from ..syntax.pretty import one_line
from ..syntax.source import Diagnostic, Edit, Span, warning
from .supply import Place, Supply
from .survey import fields_of, fits, rewritten, shown_part

_COMPARING: Final = ("<", "<=", ">", ">=", "=<", "=>", "<>", "!=", "==", "=")
_EQUATING: Final = ("==", "!=", "<>")  # these may have any constant after them
_OPERATORS: Final = (*_COMPARING, "+", "-", "*", "/", "%", "mod", "div", "**", "^")
_PREDICATES: Final = (
    "eq", "neq", "evenp", "oddp", "numberp", "integerp", "floatp", "stringp", "symbolp", "lexemep",
    "multifieldp", "member$", "subsetp", "str-index",
)  # fmt: skip
_GLUED: Final = re.compile(r"([<>]=?|<>|!=)(-?\d+(?:\.\d+)?)")  # `>18` is one symbol


def _symbol(node: tree.Node | None) -> str:
    is_symbol = isinstance(node, tree.Constant) and type_of(node.value) == SYMBOL
    return str(node.value) if isinstance(node, tree.Constant) and is_symbol else ""


def is_operator(node: tree.Node | None) -> bool:
    return _symbol(node) in _OPERATORS


def only_term(field: PatternField) -> tree.Node | None:
    """The constant that a field must equal."""
    match field.alternatives:
        case [[term]] if not term.negated and not term.operator:
            return term.value
    return None


def _is_amount(node: tree.Node | None) -> bool:
    """Whether it may be a number."""
    return bool(type_of(node.value) & NUMBER) if isinstance(node, tree.Constant) else bool(node)


class _Variables:
    """Where the fields of a rule bind each variable. That is looked up at the first need."""

    def __init__(self, rule: RuleDefinition) -> None:
        self._rule = rule

    @cached_property
    def _offsets(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        every = (one.pattern for branch in self._rule.branches for one in conditions_of(branch))
        for pattern in filter(None, every):
            for variable in (pattern.address, *(one.binds for one in fields_of(pattern))):
                if variable:
                    found[variable.var.name].append(variable.span.start)
        return found

    def is_bound_outside(self, name: str, span: Span) -> bool:
        return any(not span.start <= at < span.end for at in self._offsets.get(name, ()))


class _Rows(NamedTuple):
    """What the facts hold in a slot. `computed` has the row's length and the field's index."""

    symbols: set[str]
    computed: set[tuple[int, int]]

    @classmethod
    def of(cls, supply: Supply, slot: Place) -> _Rows:
        cells = [(len(row), at, one) for row in supply.rows(slot) for at, one in enumerate(row)]
        computed = {(size, at) for size, at, one in cells if not isinstance(one, tree.Constant)}
        return cls({_symbol(one) for _, _, one in cells}, computed)


def _unasserted(supply: Supply) -> Iterator[tuple[_Variables, Pattern]]:
    for rule, found in supply.rules:
        variables = _Variables(rule)
        for pattern in found:
            template = pattern.template
            if template.implied and not pattern.address and not supply.may_assert(template):
                yield variables, pattern


def _argument(field: PatternField) -> str:
    """A field as the argument of a call, or nothing if it cannot be one."""
    match field.binds, field.alternatives:
        case tree.Local(), []:
            return field.span.text
        case None, [[term]] if not term.negated and term.operator != ":":
            return one_line(term.value.span)
    return ""


def tests_left_out(supply: Supply) -> Iterator[Diagnostic]:
    for variables, pattern in _unasserted(supply):
        name, fields = pattern.template.name, fields_of(pattern)
        if name not in _COMPARING and name not in _PREDICATES and name not in supply.functions:
            continue
        used = {field.binds.var.name for field in fields if field.binds}
        arguments = list(map(_argument, fields))
        # A wildcard or a new variable shows that a pattern is meant.
        are_known = all(variables.is_bound_outside(one, pattern.span) for one in used)
        if used and all(arguments) and are_known:
            written = one_line(pattern.span)
            call = f"({' '.join([operator(name) if name in _COMPARING else name, *arguments])})"
            message = f"`{written}` is a pattern here: it waits for a fact named `{name}`"
            note, edit = f"to call it, write `(test {call})`", Edit(pattern.span, f"(test {call})")
            yield warning("LINT8", message, pattern.span, note, edit=edit)


def declares_left_out(supply: Supply) -> Iterator[Diagnostic]:
    firsts = {found[0].span for _, found in supply.rules if found}
    for _, pattern in _unasserted(supply):
        name, fields = pattern.template.name, fields_of(pattern)
        if name in ("salience", "auto-focus") and len(fields) == 1 and not fields[0].binds:
            value = only_term(fields[0])
            if _is_amount(value) if name == "salience" else _symbol(value):
                written = one_line(pattern.span)
                message = f"`{written}` is a pattern here: it waits for a fact named `{name}`"
                note = f"write `(declare {written})`, before the rule's first pattern"
                edit = (
                    Edit(pattern.span, f"(declare {written})") if pattern.span in firsts else None
                )
                yield warning("LINT9", message, pattern.span, note, edit=edit)


def _operand(variables: _Variables, field: PatternField) -> bool:
    """Whether a field is a number, or a variable that has its value from elsewhere."""
    if field.binds and not field.alternatives and not field.multifield:
        return variables.is_bound_outside(field.binds.var.name, field.span)
    return not field.binds and _is_amount(only_term(field))


def _new_variable(variables: _Variables, pattern: Pattern, slot: SlotPattern, at: int) -> str:
    """Named after the word before the field."""
    template = pattern.template
    name = template.slots[slot.position].name if isinstance(slot.position, int) else template.name
    name = at and _symbol(only_term(slot.fields[at - 1])) or name
    name = name if name[0].isalpha() else "value"
    while variables.is_bound_outside(name, slot.fields[at].span):
        name += "2"
    return f"?{name}"


def _infix_field(
    supply: Supply,
    rows_of: Callable[[Place], _Rows],
    variables: _Variables,
    pattern: Pattern,
    slot: SlotPattern,
    at: int,
) -> tuple[Span, str] | None:
    """The fields that are an infix expression around the one at an index, and what they mean."""
    fields, field = slot.fields, slot.fields[at]
    word, span = _symbol(only_term(field)), field.span
    glued = _GLUED.fullmatch(word)
    if not glued and word not in _OPERATORS:
        return None
    place = Place(pattern.template, slot.position, at)
    rows, lengths = rows_of(place._replace(field=None)), supply.lengths(place)
    if pattern.template.name in supply.quoted or word in rows.symbols:
        return None
    if glued:
        contents = supply.contents(place)
        numbers = contents.others or any(type_of(one) & NUMBER for one in contents.constants)
        if contents.others & SYMBOL or not numbers:
            return None
        word, right = glued.groups()
    elif (len(fields), at) in rows.computed:
        return None
    elif at + 1 < len(fields) and lengths and word in _EQUATING and only_term(fields[at + 1]):
        is_number = _operand(variables, fields[at + 1])
        word = "!=" if word == "<>" and not is_number else word
        span, right = span.to(fields[at + 1].span), fields[at + 1].span.text
    elif at + 1 < len(fields) and _operand(variables, fields[at + 1]):
        span, right = span.to(fields[at + 1].span), fields[at + 1].span.text
    else:
        return None
    before = fields[at - 1] if at else None
    if word not in _COMPARING:
        if before is None or not before.binds or not _operand(variables, before):
            return None
        return before.span.to(span), f"=({operator(word)} {before.span.text} {right})"
    # In `(age ?a > 18)` the variable is compared, unless the facts have a field more for that.
    has_own_field = len(fields) - (not glued) in lengths
    if field.binds:
        left = field.binds.span.text
    elif before and before.binds and not before.alternatives and not has_own_field:
        left, span = before.span.text, before.span.to(span)
    else:
        left = _new_variable(variables, pattern, slot, at)
    return span, f"{left}&:({operator(word)} {left} {right})"


def infix_in_patterns(supply: Supply) -> Iterator[Diagnostic]:
    rows_of = cache(partial(_Rows.of, supply))
    for rule, found in supply.rules:
        variables = _Variables(rule)
        for pattern, slot in ((one, slot) for one in found for slot in one.slots):
            for at, field in enumerate(slot.fields):
                if infix := _infix_field(supply, rows_of, variables, pattern, slot, at):
                    word = _symbol(only_term(field))
                    message = f"`{word}` is only a symbol here, which the fact would have to hold"
                    fixed = rewritten(shown_part(pattern, slot), *infix)
                    yield warning(
                        "LINT10", message, infix[0], f"write `{fixed}`", edit=Edit(*infix)
                    )
                    break


def _is_infix(values: Sequence[tree.Node]) -> bool:
    return (
        len(values) >= 3
        and len(values) % 2 == 1
        and all(map(is_operator, values[1::2]))
        and all(map(_is_amount, values[::2]))
    )


def _lists(supply: Supply) -> set[Hashable]:
    """The variables whose values the program takes apart, and so means to be several fields."""
    given: list[tree.Node] = []
    for part in supply.parts:
        match part:
            case tree.BuiltinCall() if part.builtin.name.endswith("$"):
                given += part.arguments
            case tree.Foreach() | tree.Expand():
                given.append(part.multifield)
    return {_named(one) for one in given if one.is_leaf and not isinstance(one, tree.Constant)}


def _named(variable: tree.Node) -> tuple[object, ...]:
    return type(variable), *(getattr(variable, name) for name in tree.field_names(variable))


def _shapes(supply: Supply) -> dict[Template, dict[Hashable, Sequence[PatternField]]]:
    """The fields of each relation's patterns, once for each order of single fields and runs."""
    shapes: dict[Template, dict[Hashable, Sequence[PatternField]]] = defaultdict(dict)
    for pattern in (one for _, found in supply.rules for one in found):
        fields = fields_of(pattern)
        shapes[pattern.template][tuple(one.multifield for one in fields)] = fields
    return shapes


def _infix_in_fact(
    fact: tree.NewFact, wanted: Collection[Sequence[PatternField]]
) -> Sequence[tree.Node]:
    """An expression among an ordered fact's fields, if the patterns expect one field for it."""
    values = fact.slots[0].values
    marks = [at for at, one in enumerate(values) if at and is_operator(one)]
    if not marks or not _is_infix(infix := values[marks[0] - 1 : marks[-1] + 2]):
        return ()
    as_written = any(fits(fields, len(values)) for fields in wanted)
    as_meant = any(fits(fields, len(values) - len(infix) + 1) for fields in wanted)
    return infix if as_meant and not as_written else ()


def infix_in_actions(supply: Supply) -> Iterator[Diagnostic]:
    lists, shapes = _lists(supply), _shapes(supply)
    for part in supply.parts:
        infix: Sequence[tree.Node] = ()
        assigns = False
        if isinstance(part, tree.Bind) and len(part.values) > 1:
            assigns = _symbol(part.values[0]) in ("=", ":=")
            rest = part.values[assigns:]
            if (len(rest) == 1 or _is_infix(rest)) and _named(part.target) not in lists:
                infix = part.values
        elif isinstance(part, tree.NewFact) and part.template.implied:
            infix = _infix_in_fact(part, shapes[part.template].values())
        if infix:
            span = infix[0].span.to(infix[-1].span)
            message = f"`{one_line(span)}` is {len(infix)} values here, and computes nothing"
            texts = [one_line(one.span) for one in infix[assigns:]]
            note = "the function comes first, as in `(+ 1 2)`"
            if meant := texts[0] if len(texts) == 1 else prefix(texts):
                note = f"write `{rewritten(part.span, span, meant)}`"
            yield warning("LINT11", message, span, note, edit=Edit(span, meant) if meant else None)
