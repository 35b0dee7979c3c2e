"""The usual mistakes of a beginner, each with its fix in the names of the refused form."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Function, Template
from clipsc_runtime.language.dialects import MODERN

from ..syntax.braces import has_braces, without_braces
from ..syntax.infix import COMPARISONS, mended, operator, prefix, words, written
from ..syntax.nodes import Call, GlobalVariable, Variable, symbol_of
from ..syntax.source import Diagnostic, Edit, Span

_QUOTED: Final = r"""'([^\n"]*?)'(?![^\s()])"""
_ARROWS: Final = ("->", "-->", "==>", "=", ">", ">=", "<=", "then", "THEN")
_ACTIONS: Final = (
    "assert", "retract", "modify", "duplicate", "printout", "print", "println", "format", "bind",
    "if", "halt", "focus", "send", "make-instance", "while", "foreach", "loop-for-count",
)  # fmt: skip
_BODIES: Final = ("defrule", "deffunction", "defmethod", "defmessage-handler", "progn")
_HEADED_BODIES: Final = ("if", "while", "loop-for-count", "foreach", "progn$", "case")
_EQUALITY: Final = "`eq` and `neq` compare any values; `=` and `<>` compare only numbers"


class Fix(NamedTuple):
    """Other errors within the `extent` have the same cause. A `message` replaces the error's."""

    extent: Span
    notes: tuple[str, ...]
    message: str = ""
    edit: Edit | None = None


def _rewriting(span: Span, text: str) -> Edit | None:
    """An edit whose text is made of `written` parts, which are whole only within one line."""
    return None if "\n" in span.text else Edit(span, text)


class ErrorSite(NamedTuple):
    """An error, with the parentheses around its place, from the outermost."""

    catalog: Catalog
    problem: Diagnostic
    at: Span
    path: Sequence[Call]

    @property
    def is_at_head(self) -> bool:
        return any(item.span.start == self.at.start for item in self.path[-1].items[:1])

    @property
    def is_action(self) -> bool:
        """Whether the innermost call stands where its value is not wanted."""
        if len(self.path) == 1:
            return True
        outer, call = self.path[-2:]
        return outer.head in _BODIES or (
            outer.head in _HEADED_BODIES and call is not outer.items[1]
        )

    @property
    def is_condition(self) -> bool:
        rule = self.path[0]
        return rule.head == "defrule" and any(
            symbol_of(item) == "=>" and self.at.start < item.span.start for item in rule.items
        )


def fix_of(site: ErrorSite) -> Fix | None:
    kinds = (
        _quotes, _braces, _arrow, _swallowed, _branch, _constraint, _operators, _bare_infix,
        _equality, _assert, _classic,
    )  # fmt: skip
    return next(filter(None, (kind(site) for kind in kinds)), None)


def _quotes(site: ErrorSite) -> Fix | None:
    source = site.at.source
    for call in site.path:
        for item in call.items:
            if found := re.compile(_QUOTED).match(source.text, item.span.start):
                extent = Span(source, *found.span())
                if extent.start <= site.at.start < extent.end or site.at == call.span:
                    note = f'single quotes do not make a string: write `"{found[1]}"`'
                    text = found[1].replace("\\", "\\\\")
                    return Fix(extent, (note,), edit=Edit(extent, f'"{text}"'))
    return None


def _braces(site: ErrorSite) -> Fix | None:
    if not site.is_condition or site.problem.code != "PRNTUTIL2":
        return None
    for pattern in filter(has_braces, site.path[1:]):
        for template in site.catalog.visible(Template.kind, pattern.head or ""):
            if template.implied:
                continue
            note = "to test a slot, bind it and add `&:`, as in `(size ?size&:(> ?size 9))`"
            if meant := without_braces(pattern, template.positions):
                note = f"write `{meant}`"
            message = "braces in a pattern are Jess's notation, not CLIPS's"
            edit = _rewriting(pattern.span, meant) if meant else None
            return Fix(pattern.span, (note,), message, edit)
    return None


def _swallowed(site: ErrorSite) -> Fix | None:
    """An action that is read as a fact or a slot, since the one before it is not closed."""
    for outer, inner in pairwise(site.path):
        name, code = inner.head or "", site.problem.code
        if name not in _ACTIONS or outer.head == "deffacts" or site.is_condition:
            continue
        if any(not one.implied for one in site.catalog.visible(Template.kind, name)):
            continue
        as_fact = outer.head == "assert" and code in ("EXPRNPSR3", "PRNTUTIL2")
        as_slot = code == "TMPLTDEF1" and site.at == inner.items[0].span
        if as_fact and name == "assert" and inner is outer.items[1]:
            edit = Edit(outer.span, inner.span.text) if len(outer.items) == 2 else None
            notes = (f"write `{written(inner)}`",)
            return Fix(inner.span, notes, "`assert` is written twice", edit)
        # Without a line of its own, a slot such as `format` is more likely just unknown.
        line, own_line = outer.span.place.line, inner.span.place.text.lstrip()
        if (as_fact and inner is not outer.items[1]) or (
            as_slot
            and own_line.startswith(f"({name}")
            and site.path[0].head in _BODIES
            and inner.span.place.column <= outer.span.place.column
        ):
            message = f"the `({outer.head}` of line {line} lacks its `)` before this `{name}`"
            note = f"as it stands, `{written(inner)}` is read as a {'fact' if as_fact else 'slot'}"
            return Fix(inner.span, (note,), message)
    return None


def _arrow(site: ErrorSite) -> Fix | None:
    rule = site.path[0]
    if rule.head != "defrule" or site.problem.code != "PRNTUTIL2":
        return None
    if re.search(r"[\s)]=>[\s()]", rule.span.text):
        return None
    if len(site.path) == 1 and site.at.text in _ARROWS:
        return Fix(
            rule.span, (f"write `=>` in place of `{site.at.text}`",), edit=Edit(site.at, "=>")
        )
    for item in rule.items:
        name = item.head if isinstance(item, Call) else None
        if name and (name in _ACTIONS or site.catalog.visible(Function.kind, name)):
            where = f"`{written(item)}` on line {item.span.place.line}"
            edit = Edit(item.span._replace(end=item.span.start), "=> ")
            return Fix(rule.span, (f"`=>` is missing: put it before the action {where}",), "", edit)
    return Fix(site.at, ("this rule lacks the `=>` that comes after its conditions",))


def _branch(site: ErrorSite) -> Fix | None:
    call = site.path[-1]
    if call.head not in ("then", "else") or not (site.is_at_head or site.at == call.span):
        return None
    outer = site.path[-2:][0]
    if outer.head != "if":
        note = f"`{call.head}` goes inside its `if`, as a word: `(if ... then ... else ...)`"
        return Fix(site.at, (note,))
    parts: list[str] = []
    start, characters = outer.span.start, list(outer.span.text)
    for item in outer.items:
        is_branch = isinstance(item, Call) and item.head in ("then", "else")
        parts += map(written, item.items if isinstance(item, Call) and is_branch else [item])
        if is_branch:
            characters[item.span.start - start] = characters[item.span.end - 1 - start] = ""
    note = f"`{call.head}` takes no parentheses: write `({' '.join(parts)})`"
    return Fix(call.items[0].span, (note,), edit=Edit(outer.span, "".join(characters)))


def _constraint(site: ErrorSite) -> Fix | None:
    """A comparison in a field, as in `(age < 18)`, `(age ?a < 18)` or `(age ?a&(< ?a 18))`."""
    if not site.is_condition or site.problem.code != "PRNTUTIL2":
        return None
    slot = site.path[-1]
    if slot.span.start == site.at.start and len(site.path) > 2:
        slot = site.path[-2]
    if not slot.head or slot.head in ("test", "defrule", "not", "and", "or") or not slot.arguments:
        return None
    parts, variable = words(slot.arguments), f"?{slot.head}"
    if isinstance(slot.items[1], Variable):
        variable, *parts = parts
        parts = parts[parts[:1] == ["&"] :]
    last = slot.items[-1]
    if len(parts) == 1 and isinstance(last, Call) and operator(last.head or "") in COMPARISONS:
        operands = words(last.arguments)
        if len(operands) == 1:
            parts = [last.head or "", *operands]
        elif not isinstance(slot.items[1], Variable):
            variable = next((one for one in operands if one[0] == "?"), variable)
    test: str | None = None
    if len(parts) == 1 and isinstance(last, Call):
        test = parts[0] if operator(parts[0][1:].split(" ")[0]) in COMPARISONS else None
    elif parts and operator(parts[0]) in COMPARISONS:
        spelt = [variable]
        for part in parts:
            if operator(part) in COMPARISONS and operator(spelt[-1]) in ("and", "or"):
                spelt.append(variable)
            spelt.append(part)
        test = prefix(spelt)
    if test is None:
        return None
    meant = f"({slot.head} {variable}&:{test})"
    note = f"to test a value, bind it and add `&:`: write `{meant}`"
    return Fix(slot.span, (note,), edit=_rewriting(slot.span, meant))


def _operators(site: ErrorSite) -> Fix | None:
    """A call that begins with an operand, or with an operator that CLIPS spells otherwise."""
    call = site.path[-1]
    if site.problem.code not in ("EXPRNPSR1", "EXPRNPSR3", "COMMLINE2"):
        return None
    if not (site.is_at_head or site.at == call.span):
        return None
    parts = words(call.items)
    assigns = site.is_action and len(parts) > 2 and parts[1] in ("=", ":=")
    if assigns and isinstance(call.items[0], Variable | GlobalVariable):
        value = prefix(parts[2:]) or " ".join(parts[2:])
        bind = f"(bind {parts[0]} {value})"
        notes = (f"to set a variable, write `{bind}`",)
        return Fix(call.span, notes, edit=_rewriting(call.span, bind))
    if meant := mended(call):
        first = "the function comes first: " * (operator(parts[0]) == parts[0])
        equality = any(operator(one) in ("eq", "neq") and one != operator(one) for one in parts)
        return Fix(
            call.span,
            (f"{first}write `{meant}`", *[_EQUALITY] * equality),
            edit=_rewriting(call.span, meant),
        )
    return None


def _bare_infix(site: ErrorSite) -> Fix | None:
    """Infix without parentheses of its own, as in `(if ?a > 1 then` or `(age ?a + 1)`."""
    if site.problem.code not in ("PRNTUTIL2", "TMPLTDEF2"):
        return None
    for call in reversed(site.path[-2:]):
        items, symbols = call.arguments, list(map(symbol_of, call.arguments))
        if call.head == "if" and "then" in symbols:
            items = items[: symbols.index("then")]
        elif call.head != "test" and site.problem.code != "TMPLTDEF2":
            continue
        if meant := prefix(words(items)):
            rest = " then ..." * (call.head == "if")
            note = f"the function comes first: write `({call.head} {meant}{rest})`"
            return Fix(site.at, (note,), edit=_rewriting(items[0].span.to(items[-1].span), meant))
    return None


def _equality(site: ErrorSite) -> Fix | None:
    if site.problem.code not in ("ARGACCES2", "RULECSTR2", "RULECSTR3"):
        return None
    for call in reversed(site.path[-2:]):
        if call.head in ("=", "<>") and any(site.at == one.span for one in (call, *call.items)):
            parts = ["eq" if call.head == "=" else "neq", *map(written, call.arguments)]
            note = f"`{call.head}` compares only numbers: write `({' '.join(parts)})`"
            return Fix(site.at, (note,), edit=Edit(call.items[0].span, parts[0]))
    return None


def _assert(site: ErrorSite) -> Fix | None:
    call, lacks = site.path[-1], site.problem.lacks
    if lacks is None or lacks[0] != Function.kind:
        return None
    for template in site.catalog.visible(Template.kind, lacks[1]):
        what = "the name of a fact" if template.implied else "a template"
        note = f"`{lacks[1]}` is {what}: to add the fact, write `(assert {written(call)})`"
        edit = Edit(call.span, f"(assert {call.span.text})") if site.is_action else None
        if not site.is_action:
            query = f"`(any-factp ((?f {lacks[1]})) ...)`"
            note = f"`{lacks[1]}` is {what}: match it with a pattern, or ask {query}"
        return Fix(call.span, (note, *site.problem.notes * template.implied), edit=edit)
    return None


def _classic(site: ErrorSite) -> Fix | None:
    """What 6.3 has, for where the dialect is given and not picked."""
    error, advice = site.problem, 'use `--dialect 6.3`, which is `dialect="6.3"` in Python'
    if site.catalog.dialect is not MODERN:
        return None
    if error.code == "TMPLTDEF2" and site.at.text == "$?":
        return Fix(site.at, (f"write `?`, or {advice}",), edit=Edit(site.at, "?"))
    for name in ("initial-fact", "INITIAL-OBJECT"):
        if f"`{name}`" in error.message and error.code != "PRNTUTIL2":
            return Fix(site.at, (f"6.4 has no `{name}`: leave it out, or {advice}",))
    return None
