"""What a program's own use says of a slot: whether it holds symbols, strings, numbers or booleans.

This reads the text that each construct keeps. Every environment has that, however its code was made
and whether or not the compiler is there, and nothing is spent on it until records are used.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from enum import Enum, auto
from functools import lru_cache
from itertools import chain
from typing import Any, Final

from ..constructs.catalog import Catalog, Construct, Module
from ..constructs.definitions import Function, Global, Slot, Template
from ..language import scanner
from ..language.scanner import Token
from ..language.values import (
    ANY,
    FLOAT,
    INSTANCE_NAME,
    INTEGER,
    LEXEME,
    NUMBER,
    SINGLE,
    STRING,
    SYMBOL,
    Value,
    WholeFloat,
    type_of,
)
from ..stack.segments import roomy
from .cells import TRUTHS

# Evidence is a mask of the bits of types, and of these.
NUMERIC: Final = ANY + 1  # some number, such as an operand
WHOLE_FLOAT: Final = NUMERIC << 1
TRUTH_AS_STRING: Final = NUMERIC << 2  # such as "true"
_OF_TYPES: Final = (TRUTH_AS_STRING << 1) - 1
# These tell only how the program writes booleans.
_LOWER: Final = NUMERIC << 3  # `true` or `false`
_UPPER: Final = NUMERIC << 4  # `TRUE` or `FALSE`, the result of a predicate, or a condition
_ODD: Final = NUMERIC << 5  # another spelling, such as `True` or "true"
_OTHER: Final = NUMERIC << 6  # any other value but `nil`
_SPELLINGS: Final = _LOWER | _UPPER | _ODD
_OWN_SPELLING: Final = re.compile(r'true|false|True|False|"TRUE"|"FALSE"')


class Booleans(Enum):
    """How a program writes the booleans of a slot."""

    UPPER = auto()  # as TRUE and FALSE, or not at all
    LOWER = auto()  # as `true` and `false`, with no other value, and never as a condition
    MIXED = auto()


_ARITHMETIC: Final = frozenset({
    "+", "-", "*", "/", "**", "div", "mod", "abs", "min", "max", "round", "integer", "float",
    "sqrt", "exp", "log", "log10",
})  # fmt: skip
_ON_NUMBERS: Final = _ARITHMETIC | {"=", "<>", "!=", "<", "<=", ">", ">=", "evenp", "oddp"}
_COMPARING: Final = frozenset({"eq", "neq", "member$", "member", "subsetp", "delete-member$"})
_CONNECTIVES: Final = frozenset({"and", "or", "not"})
_PREDICATES: Final = (_ON_NUMBERS - _ARITHMETIC) | {
    "eq", "neq", "subsetp", "numberp", "integerp", "floatp", "lexemep", "stringp", "symbolp",
    "multifieldp", "fact-existp",
}  # fmt: skip
_RESULTS: Final = {
    **dict.fromkeys(_ARITHMETIC, NUMERIC | _OTHER),
    **dict.fromkeys(("str-cat", "format", "sub-string", "implode$", "readline"), STRING | _OTHER),
    **dict.fromkeys(("sym-cat", "gensym", "gensym*"), SYMBOL | _OTHER),
    **dict.fromkeys(_PREDICATES, _UPPER),
}
# The functions whose result is made of some of their arguments.
_PASSING: Final = {
    "create$": slice(None), "expand$": slice(1), "first$": slice(1), "rest$": slice(1),
    "subseq$": slice(1), "delete$": slice(1), "upcase": slice(1), "lowcase": slice(1),
    "nth$": slice(1, 2), "sort": slice(1, None), "progn": slice(-1, None),
}  # fmt: skip
_QUERIES: Final = frozenset({
    "any-factp", "find-fact", "find-all-facts", "do-for-fact", "do-for-all-facts",
    "delayed-do-for-all-facts",
})  # fmt: skip
_GROUPS: Final = frozenset({"and", "or", "not", "exists", "forall", "logical"})
_VARIABLES: Final = (scanner.VARIABLE, scanner.MULTIFIELD_VARIABLE)
_GLOBALS: Final = (scanner.GLOBAL, scanner.MULTIFIELD_GLOBAL)
_KINDS: Final = ("deftemplate", "deffacts", "defglobal", "deffunction", "defrule")

Form = Any  # a token, or a list of forms


def constructs_with_code(catalog: Catalog) -> Iterator[Construct]:
    yield from chain.from_iterable(map(catalog.existing, _KINDS))
    for generic in catalog.existing("defgeneric"):
        yield from generic.methods
    for cls in catalog.existing("defclass"):
        yield from cls.handlers.values()


def spells_booleans(catalog: Catalog) -> bool:
    """False if the program is sure to write booleans only as TRUE and FALSE. This is quick."""
    return any(_OWN_SPELLING.search(one.text or "") for one in constructs_with_code(catalog))


@lru_cache(maxsize=1024)  # for the many environments of one program
def _parsed(text: str) -> list[Form]:
    open_lists: list[list[Form]] = [[]]
    for token in scanner.scan(text):
        if token.kind == "(":
            open_lists.append([])
            open_lists[-2].append(open_lists[-1])
        elif token.kind != ")":
            open_lists[-1].append(token)
        elif len(open_lists) > 1:
            open_lists.pop()
    return next(iter(_lists(open_lists[0])), [])


def _lists(forms: Iterable[Form]) -> list[list[Form]]:
    return [form for form in forms if type(form) is list and form]


def _word(form: Form) -> str:
    """The symbol that a form is, if it is one."""
    is_symbol = type(form) is Token and form.kind == scanner.CONSTANT and type(form.value) is str
    return form.word if is_symbol else ""


def _variable(form: Form) -> str:
    return form.word if type(form) is Token and form.kind in _VARIABLES else ""


def _evidence(value: Value) -> int:
    if value in ("TRUE", "FALSE", "nil"):
        return 0 if value == "nil" else _UPPER
    if type(value) is str and value.lower() in TRUTHS:
        return SYMBOL | (_LOWER if value in TRUTHS else _ODD)
    if type(value) is bytes and value.decode("latin-1").lower() in TRUTHS:
        return STRING | TRUTH_AS_STRING | _ODD
    return _OTHER | (FLOAT | WHOLE_FLOAT if type(value) is WholeFloat else type_of(value))


def _listed(slot: Slot) -> int:
    found = 0
    for value in slot.constraint.allowed:
        found |= _evidence(value)
    return found


def declared(slot: Slot) -> int:
    """The evidence of a slot's own declaration."""
    types, listed = slot.constraint.types, _listed(slot) & _OF_TYPES
    if types == SINGLE:
        bounded = slot.constraint.low is not None or slot.constraint.high is not None
        return listed | NUMERIC * bounded
    text = listed & LEXEME if types & LEXEME == LEXEME else types & LEXEME
    numbers = {NUMBER: NUMERIC, INTEGER: INTEGER, FLOAT: FLOAT | WHOLE_FLOAT, 0: 0}[types & NUMBER]
    return text | numbers | types & INSTANCE_NAME


class _Holder:
    """A slot, a field or a variable.

    It is compared with what is `wanted`, and with the holders that it is `joined` to. It is given
    what is `held`, and the values of its `sources`.
    """

    __slots__ = ("held", "joined", "sources", "targets", "wanted")

    def __init__(self) -> None:
        self.wanted = self.held = 0
        self.joined: list[_Holder] = []
        self.sources: list[_Holder] = []
        self.targets: list[_Holder] = []

    def receive(self, terms: Terms) -> _Holder:
        for term in terms:
            if isinstance(term, int):
                self.held |= term
            else:
                self.sources.append(term)
                term.targets.append(self)
        return self

    def evidence(self, mask: int = _OF_TYPES) -> int:
        """Its own and that of its joins. Failing that, where its values come from and go to."""
        found = _all_of(_reach([self], "joined")) & mask
        if not found:
            found = _all_of(_reach([self], "joined", "sources"))
            for holder in _reach([self], "joined", "targets"):
                found |= holder.wanted | (holder.held if holder.joined else 0)
        return found & mask

    def spellings(self) -> int:
        """How booleans are written in all that its values come from or are ever compared with."""
        onward = _reach([self], "joined", "targets")
        compared = [self, *(holder for holder in onward if holder.joined)]
        found = _all_of(_reach(compared, "joined", "sources"))
        for holder in onward:
            found |= holder.wanted
        return found & _SPELLINGS | self.evidence(_SPELLINGS | _OTHER)


def _reach(start: list[_Holder], *ways: str) -> set[_Holder]:
    waiting, seen = start[:], set(start)
    for holder in waiting:
        for way in ways:
            fresh = set(getattr(holder, way)) - seen
            seen |= fresh
            waiting += fresh
    return seen


def _all_of(holders: Iterable[_Holder]) -> int:
    found = 0
    for holder in holders:
        found |= holder.wanted | holder.held
    return found


Terms = list[int | _Holder]  # what an expression may give


def _compare(ours: Terms, theirs: Terms) -> None:
    for left, right in ((ours, theirs), (theirs, ours)):
        for holder in (term for term in left if isinstance(term, _Holder)):
            for term in right:
                if isinstance(term, int):
                    holder.wanted |= term
                elif term is not holder:
                    holder.joined.append(term)


class Usage:
    """The evidence of all constructs in a catalog."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self.holders: defaultdict[Hashable, _Holder] = defaultdict(_Holder)
        self.lengths: dict[Template, int] = {}  # how many fields of an ordered fact are named
        self.slots: set[_Holder] = set()  # those of slots and of fields
        # What goes to a method or a handler is not followed. Any of them may be the one to test it.
        self.dispatched: Terms = []
        self.tests_dispatched = False
        for template in catalog.every(Template):
            for slot in template.slots:
                holder = self.holders[template, slot.name]
                holder.wanted = declared(slot) | _listed(slot) & ~_OF_TYPES
                self.slots.add(holder)
        for construct in constructs_with_code(catalog):
            if construct.text:
                _Reader(self, construct).read(_parsed(construct.text))
        if self.tests_dispatched:
            _compare(self.dispatched, [_UPPER])

    def of_slot(self, template: Template, name: str) -> int:
        return self.holders[template, name].evidence()

    def of_field(self, template: Template, position: int) -> int:
        """For an ordered fact."""
        found = 0
        for holder in self._holders_at(template, position):
            found |= holder.evidence()
        return found

    def joins(self, template: Template, place: str | int) -> set[Hashable]:
        """Two slots or fields have one of these in common if the program compares them."""
        copies = _reach(self._holders_at(template, place), "targets")
        return set(_reach([holder for holder in copies if holder.joined], "joined"))

    def booleans(self, template: Template, place: str | int) -> Booleans:
        found = 0
        for holder in self._holders_at(template, place):
            found |= holder.spellings()
        if found == _LOWER:
            return Booleans.LOWER
        return Booleans.MIXED if found & (_LOWER | _ODD) else Booleans.UPPER

    def holds_booleans(self, template: Template, place: str | int) -> bool:
        """Whether `true` is a boolean here: the slot's own, or one that a rule has copied to it."""
        if self.booleans(template, place) is Booleans.LOWER:
            return True
        own = self._holders_at(template, place)
        sources = _reach(own, "joined", "sources") & self.slots - set(own)
        return any(holder.spellings() == _LOWER for holder in sources)

    def _holders_at(self, template: Template, place: str | int) -> list[_Holder]:
        """The fields beyond all that the program names are like the last."""
        if isinstance(place, str):
            return [self.holders[template, place]]
        position = min(place, self.lengths.get(template, 1) - 1)
        onward = (self.field(template, start, True) for start in range(position + 1))
        return [self.field(template, position, False), *onward]

    def field(self, template: Template, position: int, onward: bool) -> _Holder:
        """One field, or after a multifield all from there `onward`."""
        self.lengths[template] = max(self.lengths.get(template, 0), position + 1)
        holder = self.holders[template, position, onward]
        self.slots.add(holder)
        return holder


class _Reader:
    """Notes the evidence of one construct."""

    def __init__(self, usage: Usage, construct: Construct) -> None:
        self.usage, self.construct = usage, construct
        self.module: Module = construct.module
        self.variables: dict[str, _Holder] = {}
        self.facts: dict[str, list[Template]] = {}  # what the variables for facts may stand for
        self.result = usage.holders[construct]

    def read(self, form: list[Form]) -> None:
        kind, parts = self.construct.kind, _lists(form)
        if kind == "defrule":
            arrow = next((at for at, one in enumerate(form) if _word(one) == "=>"), len(form))
            self.conditions(form[2:arrow])
            self.each(form[arrow + 1 :])
        elif kind == "deffacts":
            for fact in parts:
                self.fact(fact)
        elif kind == "deftemplate":
            for slot in parts:
                for facet in _lists(slot):
                    if _word(facet[0]) in ("default", "default-dynamic"):
                        self.usage.holders[self.construct, _word(slot[1])].receive(
                            self.all(facet[1:])
                        )
        elif kind == "defglobal":
            self.result.receive(self.terms(form[-1]))
        else:
            start = next((at for at, one in enumerate(form) if type(one) is list), None)
            if start is not None:
                for at, parameter in enumerate(form[start]):
                    self.variables[_variable(parameter)] = self.usage.holders[self.construct, at]
                self.result.receive(self.last(form[start + 1 :]))

    def find(self, kind: str, name: str) -> Any:
        catalog = self.usage.catalog
        if "::" in name:
            return catalog.look_up(kind, name)
        return next(iter(catalog.visible(kind, name, self.module)), None)

    def templates(self, names: Iterable[Form]) -> list[Template]:
        return [one for name in names if (one := self.find(Template.kind, _word(name)))]

    @roomy
    def conditions(self, forms: list[Form]) -> None:
        for at, form in enumerate(forms):
            if type(form) is not list or not form or (head := _word(form[0])) == "declare":
                continue
            if head == "test":
                self.test(form[1:])
            elif head in _GROUPS:
                self.group(head, form[1:])
            else:
                if at > 1 and _word(forms[at - 1]) == "<-":
                    self.facts[_variable(forms[at - 2])] = self.templates(form[:1])
                self.pattern(form)

    def test(self, forms: list[Form]) -> None:
        """Read expressions that are conditions, for which only FALSE is false."""
        _compare(self.all(forms), [_UPPER])
        if self.construct.kind not in _KINDS and any(map(_variable, forms)):
            self.usage.tests_dispatched = True

    def group(self, head: str, forms: list[Form]) -> None:
        outer = dict(self.variables)
        if head != "or":
            self.conditions(forms)
            if head not in ("and", "logical"):
                self.variables = outer
            return
        # A variable of two alternatives joins nothing, but either may be what the rest gets.
        bound: defaultdict[str, Terms] = defaultdict(list)
        start = 0
        for end, form in enumerate(forms, 1):
            if type(form) is list:
                self.variables = dict(outer)
                self.conditions(forms[start:end])
                start = end
                for name in self.variables.keys() - outer.keys():
                    bound[name].append(self.variables[name])
        self.variables = outer | {name: _Holder().receive(one) for name, one in bound.items()}

    def pattern(self, form: list[Form]) -> None:
        template = self.find(Template.kind, _word(form[0]))
        if template is None or not template.implied:
            for slot in _lists(form):
                holder = self.usage.holders[template, _word(slot[0])] if template else _Holder()
                for field in _fields(slot[1:]):
                    self.constrain(holder, field)
            return
        position, onward = 0, False
        for field in _fields(form[1:]):
            onward = onward or _is_multifield(field[0])
            self.constrain(self.usage.field(template, position, onward), field)
            position += not onward

    def constrain(self, holder: _Holder, field: list[Form]) -> None:
        for at, part in enumerate(field):
            name = _variable(part)
            if name and name not in self.variables:
                self.variables[name] = holder
            elif type(part) is list and at and _word(field[at - 1]) == ":":
                self.test([part])
            elif not _opens_call(field, at):
                _compare([holder], self.terms(part))

    def fact(self, form: list[Form]) -> None:
        template = self.find(Template.kind, _word(form[0]))
        if template is None or not template.implied:
            self.fill([template] if template else [], form[1:])
            return
        position, onward = 0, False
        for field in (one for one in form[1:] if _word(one) != "="):
            onward = onward or _is_multifield(field)
            self.usage.field(template, position, onward).receive(self.terms(field))
            position += not onward

    def fill(self, templates: list[Template], slots: list[Form]) -> None:
        for slot in _lists(slots):
            terms = self.all(one for one in slot[1:] if _word(one) != "=")
            for template in templates:
                self.usage.holders[template, _word(slot[0])].receive(terms)

    def owners(self, variable: str, slots: list[str]) -> list[Template]:
        """The templates of a fact's variable, or else the only one that has these slots."""
        if variable in self.facts:
            return self.facts[variable]
        every = self.usage.catalog.every(Template)
        fitting = [one for one in every if all(slot in one.positions for slot in slots)]
        return fitting if len(fitting) == 1 else []

    def slot_of(self, variable: str, slot: str) -> Terms:
        return [self.usage.holders[one, slot] for one in self.owners(variable, [slot])]

    def each(self, forms: Iterable[Form]) -> list[Terms]:
        return [self.terms(form) for form in forms]

    def all(self, forms: Iterable[Form]) -> Terms:
        return list(chain.from_iterable(self.each(forms)))

    def last(self, forms: Iterable[Form]) -> Terms:
        return [[], *self.each(forms)][-1]

    def terms(self, form: Form) -> Terms:
        if type(form) is list:
            return self.call(_word(form[0]), form[1:]) if len(form) else []
        if form.kind == scanner.CONSTANT:
            return [_evidence(form.value)]
        if form.kind in _GLOBALS:
            variable = self.find(Global.kind, form.word)
            return [self.usage.holders[variable]] if variable else []
        name = _variable(form)
        fact, _, slot = name.partition(":")
        if slot and fact in self.facts:
            return self.slot_of(fact, slot)
        return [self.variables[name]] if name and name in self.variables else []

    @roomy
    def call(self, head: str, forms: list[Form]) -> Terms:
        if not forms:
            return self.apply(head, [])
        first, rest = forms[0], forms[1:]
        if head == "assert":
            for fact in _lists(forms):
                self.fact(fact)
        elif head in ("modify", "duplicate"):
            slots = [_word(slot[0]) for slot in _lists(rest)]
            self.fill(self.owners(_variable(first), slots), rest)
        elif head == "fact-slot-value" and rest:
            return self.slot_of(_variable(first), _word(rest[0]))
        elif head in _QUERIES and type(first) is list:
            for member in _lists(first):
                self.facts[_variable(member[0])] = self.templates(member[1:])
            self.test(rest[:1])
            self.each(rest[1:])
            return [_UPPER] if head == "any-factp" else []
        elif head == "bind":
            return self.bind(first, self.all(rest))
        elif head in ("foreach", "progn$"):
            loop = forms if head == "foreach" else first
            if type(loop) is list and len(loop) > 1 and _variable(loop[0]):
                self.bind(loop[0], self.terms(loop[1]))
            self.each(rest)
        elif head == "switch":
            subject, results = self.terms(first), []
            for case in _lists(rest):
                if _word(case[0]) == "case":
                    _compare(subject, self.all(case[1:2]))
                results += self.last(case[3 if _word(case[0]) == "case" else 1 :])
            return results
        elif head == "while":
            self.test([first])
            self.each(rest)
        elif head in _CONNECTIVES:
            self.test(forms)
            return [_UPPER]
        elif head == "if":
            self.test([first])
            end = next((at for at, one in enumerate(rest) if _word(one) == "else"), len(rest))
            return self.last(rest[1:end]) + self.last(rest[end + 1 :])
        elif head == "return":
            self.result.receive(self.terms(first))
        else:
            return self.apply(head, self.each(forms))
        return []

    def bind(self, variable: Form, terms: Terms) -> Terms:
        if name := _variable(variable):
            self.variables[name] = _Holder().receive(terms + self.terms(variable))
        else:
            for holder in self.terms(variable):
                if isinstance(holder, _Holder):
                    holder.receive(terms)
        return terms

    def apply(self, head: str, arguments: list[Terms]) -> Terms:
        if function := self.find(Function.kind, head):
            for at, terms in enumerate(arguments):
                self.usage.holders[function, min(at, function.least)].receive(terms)
            return [self.usage.holders[function]]
        if head == "send" or self.find("defgeneric", head):
            self.usage.dispatched += chain.from_iterable(arguments)
        for at, terms in enumerate(arguments):
            if head in _ON_NUMBERS:
                _compare(terms, [NUMERIC | _OTHER])
            elif head in _COMPARING and at:
                _compare(arguments[0], terms)
        if head in _PASSING:
            return list(chain.from_iterable(arguments[_PASSING[head]]))
        return [_RESULTS.get(head, 0)]


def _is_multifield(form: Form) -> bool:
    if type(form) is list:
        return bool(form) and _word(form[0]).endswith("$") and _word(form[0]) not in _SINGLE_OF_MANY
    return bool(form.kind.startswith("$?"))


_SINGLE_OF_MANY: Final = frozenset({"length$", "nth$", "member$", "implode$"})


def _opens_call(forms: list[Form], at: int) -> bool:
    """Whether this is the `:` or the `=` before a call in a pattern."""
    return _word(forms[at]) in (":", "=") and at + 1 < len(forms) and type(forms[at + 1]) is list


def _fields(forms: list[Form]) -> list[list[Form]]:
    """The parts of a pattern, by the field that they constrain."""
    fields: list[list[Form]] = []
    goes_on = False
    for at, form in enumerate(forms):
        kind = form.kind if type(form) is Token else ""
        if not fields or not (goes_on or kind in ("&", "|")):
            fields.append([])
        fields[-1].append(form)
        goes_on = kind in ("&", "|", "~") or _opens_call(forms, at)
    return fields
