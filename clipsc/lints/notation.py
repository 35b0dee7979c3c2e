"""Code in another language's notation, which CLIPS reads as plain data."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Final

from clipsc_runtime.language.values import NUMBER, SYMBOL, type_of

from ..semantics import tree
from ..semantics.branches import conditions_of
from ..semantics.definitions import RuleDefinition
from ..semantics.patterns import Field, Pattern, SlotPattern
from ..syntax.source import Diagnostic, Span, warning
from .supply import Place, Supply
from .survey import fields_of, fits, one_line, rewritten, shown_part

# Each infix operator, with its function.
_COMPARING: Final = {
    "<": "<", "<=": "<=", ">": ">", ">=": ">=", "=<": "<=", "=>": ">=", "<>": "<>", "!=": "neq",
    "==": "eq", "=": "=",
}  # fmt: skip
_EQUATING: Final = ("==", "!=", "<>")  # these may have any constant after them
_ADDING: Final = {"+": "+", "-": "-"}
_MULTIPLYING: Final = {"*": "*", "/": "/", "%": "mod", "mod": "mod", "div": "div"}
_LEVELS: Final = (_COMPARING, _ADDING, _MULTIPLYING, {"**": "**", "^": "**"})  # the loosest first
_OPERATORS: Final = {word: function for level in _LEVELS for word, function in level.items()}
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


def only_term(field: Field) -> tree.Node | None:
    """The constant that a field must equal."""
    match field.alternatives:
        case [[term]] if not term.negated and not term.operator:
            return term.value
    return None


def _is_amount(node: tree.Node | None) -> bool:
    """Whether it may be a number."""
    return bool(type_of(node.value) & NUMBER) if isinstance(node, tree.Constant) else bool(node)


def _bound_outside(rule: RuleDefinition, span: Span) -> set[str]:
    """The variables that fields bind elsewhere in the rule."""
    every = (one.pattern for branch in rule.branches for one in conditions_of(branch))
    return {
        variable.var.name
        for pattern in filter(None, every)
        for variable in (pattern.address, *(one.binds for one in fields_of(pattern)))
        if variable and not span.start <= variable.span.start < span.end
    }


def _unasserted(supply: Supply) -> Iterator[tuple[RuleDefinition, Pattern]]:
    for rule, found in supply.rules:
        for pattern in found:
            template = pattern.template
            if template.implied and not pattern.address and not supply.may_assert(template):
                yield rule, pattern


def _argument(field: Field) -> str:
    """A field as the argument of a call, or nothing if it cannot be one."""
    match field.binds, field.alternatives:
        case tree.Local(), []:
            return field.span.text
        case None, [[term]] if not term.negated and term.operator != ":":
            return one_line(term.value.span)
    return ""


def tests_left_out(supply: Supply) -> Iterator[Diagnostic]:
    for rule, pattern in _unasserted(supply):
        name, fields = pattern.template.name, fields_of(pattern)
        if name not in _COMPARING and name not in _PREDICATES and name not in supply.functions:
            continue
        used = {field.binds.var.name for field in fields if field.binds}
        arguments = list(map(_argument, fields))
        # A wildcard or a new variable shows that a pattern is meant.
        if used and all(arguments) and used <= _bound_outside(rule, pattern.span):
            written = one_line(pattern.span)
            call = f"({' '.join([_COMPARING.get(name, name), *arguments])})"
            message = f"`{written}` is a pattern here: it waits for a fact named `{name}`"
            yield warning("LINT8", message, pattern.span, f"to call it, write `(test {call})`")


def declares_left_out(supply: Supply) -> Iterator[Diagnostic]:
    for _, pattern in _unasserted(supply):
        name, fields = pattern.template.name, fields_of(pattern)
        if name in ("salience", "auto-focus") and len(fields) == 1 and not fields[0].binds:
            value = only_term(fields[0])
            if _is_amount(value) if name == "salience" else _symbol(value):
                written = one_line(pattern.span)
                message = f"`{written}` is a pattern here: it waits for a fact named `{name}`"
                note = f"write `(declare {written})`, before the rule's first pattern"
                yield warning("LINT9", message, pattern.span, note)


def _operand(rule: RuleDefinition, field: Field) -> bool:
    """Whether a field is a number, or a variable that has its value from elsewhere."""
    if field.binds and not field.alternatives and not field.multifield:
        return field.binds.var.name in _bound_outside(rule, field.span)
    return not field.binds and _is_amount(only_term(field))


def _new_variable(rule: RuleDefinition, pattern: Pattern, slot: SlotPattern, at: int) -> str:
    """Named after the word before the field."""
    template = pattern.template
    name = template.slots[slot.position].name if isinstance(slot.position, int) else template.name
    name = at and _symbol(only_term(slot.fields[at - 1])) or name
    name = name if name[0].isalpha() else "value"
    taken = _bound_outside(rule, slot.fields[at].span)
    while name in taken:
        name += "2"
    return f"?{name}"


def _infix_field(
    supply: Supply, rule: RuleDefinition, pattern: Pattern, slot: SlotPattern, at: int
) -> tuple[Span, str] | None:
    """The fields that are an infix expression around the one at an index, and what they mean."""
    fields, field = slot.fields, slot.fields[at]
    word, span = _symbol(only_term(field)), field.span
    glued = _GLUED.fullmatch(word)
    if not glued and word not in _OPERATORS:
        return None
    place = Place(pattern.template, slot.position, at)
    rows = supply.rows(place)
    if pattern.template.name in supply.quoted or any(
        _symbol(one) == word for row in rows for one in row
    ):
        return None
    if glued:
        contents = supply.contents(place)
        numbers = contents.others or any(type_of(one) & NUMBER for one in contents.constants)
        if contents.others & SYMBOL or not numbers:
            return None
        word, right = glued.groups()
    elif any(len(row) == len(fields) and not isinstance(row[at], tree.Constant) for row in rows):
        return None
    elif at + 1 < len(fields) and rows and word in _EQUATING and only_term(fields[at + 1]):
        is_number = _operand(rule, fields[at + 1])
        word = "!=" if word == "<>" and not is_number else word
        span, right = span.to(fields[at + 1].span), fields[at + 1].span.text
    elif at + 1 < len(fields) and _operand(rule, fields[at + 1]):
        span, right = span.to(fields[at + 1].span), fields[at + 1].span.text
    else:
        return None
    before = fields[at - 1] if at else None
    if word not in _COMPARING:
        if before is None or not before.binds or not _operand(rule, before):
            return None
        return before.span.to(span), f"=({_OPERATORS[word]} {before.span.text} {right})"
    # In `(age ?a > 18)` the variable is compared, unless the facts have a field more for that.
    has_own_field = any(len(row) == len(fields) - (not glued) for row in rows)
    if field.binds:
        left = field.binds.span.text
    elif before and before.binds and not before.alternatives and not has_own_field:
        left, span = before.span.text, before.span.to(span)
    else:
        left = _new_variable(rule, pattern, slot, at)
    return span, f"{left}&:({_COMPARING[word]} {left} {right})"


def infix_in_patterns(supply: Supply) -> Iterator[Diagnostic]:
    for rule, found in supply.rules:
        for pattern, slot in ((one, slot) for one in found for slot in one.slots):
            for at, field in enumerate(slot.fields):
                if infix := _infix_field(supply, rule, pattern, slot, at):
                    word = _symbol(only_term(field))
                    message = f"`{word}` is only a symbol here, which the fact would have to hold"
                    fixed = rewritten(shown_part(pattern, slot), *infix)
                    yield warning("LINT10", message, infix[0], f"write `{fixed}`")
                    break


def _is_infix(values: Sequence[tree.Node]) -> bool:
    return (
        len(values) >= 3
        and len(values) % 2 == 1
        and all(map(is_operator, values[1::2]))
        and all(map(_is_amount, values[::2]))
    )


def _prefix(values: Sequence[tree.Node]) -> str:
    """An infix expression as calls, with the usual precedence."""
    texts = [one_line(one.span) for one in values]
    for level in reversed(_LEVELS):
        folded = texts[:1]
        for word, right in zip(texts[1::2], texts[2::2], strict=True):
            if word in level:
                folded[-1] = f"({level[word]} {folded[-1]} {right})"
            else:
                folded += [word, right]
        texts = folded
    return texts[0]


def _taken_as_list(supply: Supply, target: tree.Node) -> bool:
    """Whether the program takes a variable's value apart, and so means it to be several fields."""
    for part in supply.parts:
        match part:
            case tree.BuiltinCall(arguments=given) if part.builtin.name.endswith("$"):
                pass
            case tree.Foreach() | tree.Expand():
                given = (part.multifield,)
            case _:
                continue
        if any(type(one) is type(target) and _named(one) == _named(target) for one in given):
            return True
    return False


def _named(variable: tree.Node) -> list[object]:
    return [getattr(variable, name) for name in tree.field_names(variable)]


def _infix_in_fact(supply: Supply, fact: tree.NewFact) -> Sequence[tree.Node]:
    """An expression among an ordered fact's fields, if the patterns expect one field for it."""
    values = fact.slots[0].values
    marks = [at for at, one in enumerate(values) if at and is_operator(one)]
    if not marks or not _is_infix(infix := values[marks[0] - 1 : marks[-1] + 2]):
        return ()
    every = (one for _, found in supply.rules for one in found if one.template is fact.template)
    wanted = list(map(fields_of, every))
    as_written = any(fits(fields, len(values)) for fields in wanted)
    as_meant = any(fits(fields, len(values) - len(infix) + 1) for fields in wanted)
    return infix if as_meant and not as_written else ()


def infix_in_actions(supply: Supply) -> Iterator[Diagnostic]:
    for part in supply.parts:
        infix: Sequence[tree.Node] = ()
        assigns = False
        if isinstance(part, tree.Bind) and len(part.values) > 1:
            assigns = _symbol(part.values[0]) in ("=", ":=")
            rest = part.values[assigns:]
            if (len(rest) == 1 or _is_infix(rest)) and not _taken_as_list(supply, part.target):
                infix = part.values
        elif isinstance(part, tree.NewFact) and part.template.implied:
            infix = _infix_in_fact(supply, part)
        if infix:
            span = infix[0].span.to(infix[-1].span)
            message = f"`{one_line(span)}` is {len(infix)} values here, and computes nothing"
            fixed = rewritten(part.span, span, _prefix(infix[assigns:]))
            yield warning("LINT11", message, span, f"write `{fixed}`")
