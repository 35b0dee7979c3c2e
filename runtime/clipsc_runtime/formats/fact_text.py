"""Reads facts that are written out as data. This needs no compiler.

A plain fact is cut up by regular expressions, and each distinct word or slot is read only once.
Anything else, and so every error, is left to the scanner.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from operator import getitem
from typing import TYPE_CHECKING, Final, cast

from ..constructs.definitions import DERIVED, STATIC, Slot, Template, imply
from ..language.constraints import UNCONSTRAINED
from ..language.errors import ClipsError
from ..language.scanner import CONSTANT, Token, overflows, read_word, scan
from ..language.values import (
    MAX_INTEGER,
    MIN_INTEGER,
    Atom,
    Multifield,
    Value,
    Values,
    describe,
    string,
)
from .saved_values import TYPED, read_typed, revived

if TYPE_CHECKING:
    from ..engine.engine import Engine

RESERVED_RELATIONS: Final = frozenset(
    {"and", "or", "not", "test", "logical", "exists", "forall", "object"}
)

# After so many facts, a template gets an expression of its own, for its slots in their order.
_WORTH_COMPILING: Final = 300

_BLANKS: Final = r"[ \t\r\n\f]*+"
_STRING: Final = r'"(?:[^"\\]++|\\.)*+"'
_LETTER: Final = r'[^\x00-\x20\x7f"()&|~;<]'
_FIELDS: Final = rf'(?:[^\x00-\x08\x0b\x0e-\x1f\x7f"()&|~;<]++|{_STRING})*+'
_NAME_ENDS: Final = rf"(?!{_LETTER}|<)"
# The `re` module compiles these at their first use, and keeps them.
_HEAD: Final = rf"{_BLANKS}(?:;[^\r\n]*+{_BLANKS})*+\({_BLANKS}({_LETTER}++){_NAME_ENDS}{_BLANKS}"
_ORDERED: Final = rf"(?s)({_FIELDS})\)"
_SLOTS: Final = rf"(?s)(?:\({_BLANKS}{_LETTER}{_FIELDS}\){_BLANKS})*+\)"
_SLOT: Final = rf"(?s)\({_BLANKS}({_LETTER}++)({_FIELDS})\)"
_FIELD: Final = rf"(?s){_LETTER}++|{_STRING}"
# What follows the relation, up to a call among the fields of an ordered fact, or else in a slot.
_CALL: Final = rf"{_FIELDS}\({_BLANKS}(?!{'|'.join(TYPED)})[^\s;]"
_SLOT_CALL: Final = rf"(?:\({_FIELDS}\){_BLANKS})*+\({_CALL}"
_REMEMBERED: Final = 200_000  # characters of single facts, whose words are kept


class NotData(ClipsError):
    """The text is no fact of constants. `offset` is where that shows."""

    relation: str | None = None  # that of the fact, if it was read as an ordered one

    def __init__(self, code: str, message: str, offset: int) -> None:
        super().__init__(code, message)
        self.offset = offset


class NoMoreFacts(NotData):
    """Something else stands where a fact would begin."""


class _NeedsScanner(Exception):
    """Raised for a fact that the quick reader must leave to the full scanner."""


class _Words(dict[str, Atom]):
    """The value of each word or string, by its text."""

    def __missing__(self, word: str) -> Atom:
        value: Atom
        if word.isdigit() and len(word) < 19 and word.isascii():
            value = int(word)
        elif word[0] == '"':
            value = next(scan(word)).value if "\\" in word else string(word[1:-1])
        else:
            value = read_word(word)
            if "?" in word[:2] or value in ("=", MIN_INTEGER, MAX_INTEGER):
                raise _NeedsScanner
        self[word] = value
        return value


class _SlotValues(dict[str | None, Value]):
    """The value that each text in one slot stands for. None is the text of a slot left out."""

    def __init__(self, slot: Slot, words: _Words) -> None:
        self._slot, self._words = slot, words
        self._split = re.compile(_FIELD).findall
        self._checked = slot.constraint != UNCONSTRAINED
        if slot.default_kind in (DERIVED, STATIC):
            self[None] = slot.default_value()

    def __missing__(self, text: str | None) -> Value:
        if text is None:
            raise _NeedsScanner
        value: Value
        if self._slot.multifield:
            value = fields = tuple(map(self._words.__getitem__, self._split(text)))
        elif len(words := self._split(text)) == 1:
            value = self._words[words[0]]
            fields = (value,)
        else:
            raise _NeedsScanner
        if self._checked and (self._slot.constraint.classes or objection(self._slot, fields)):
            raise _NeedsScanner
        self[text] = value
        return value


# From a text and the offset after a relation's name, to the fact's values and its end.
_PlainReader = Callable[[str, int], tuple[Values, int]]


def _ordered_reader(words: _Words) -> _PlainReader:
    rest, split = re.compile(_ORDERED).match, re.compile(_FIELD).findall

    def read(text: str, offset: int) -> tuple[Values, int]:
        if (found := rest(text, offset)) is None:
            raise _NeedsScanner
        return tuple(map(words.__getitem__, split(found[1]))), found.end()

    return read


def _slots_reader(template: Template, words: _Words) -> _PlainReader:
    names, tables = template.positions, [_SlotValues(slot, words) for slot in template.slots]
    any_order, split = re.compile(_SLOTS).match, re.compile(_SLOT).findall
    each = (rf"(?:\({re.escape(name)}{_NAME_ENDS}({_FIELDS})\){_BLANKS})?+" for name in names)
    in_order = None
    seen = 0

    def read(text: str, offset: int) -> tuple[Values, int]:
        nonlocal in_order, seen
        if in_order and (found := in_order(text, offset)):
            return tuple(map(getitem, tables, found.groups())), found.end()
        seen += 1
        if seen == _WORTH_COMPILING:
            in_order = re.compile(rf"(?s){''.join(each)}\)").match
        if (found := any_order(text, offset)) is None:
            raise _NeedsScanner
        given = dict(pairs := split(text, offset, found.end()))
        if len(given) < len(pairs) or not given.keys() <= names.keys():
            raise _NeedsScanner
        return tuple(map(getitem, tables, map(given.get, names))), found.end()

    return read


def _plain_reader(template: Template, words: _Words) -> _PlainReader:
    return _ordered_reader(words) if template.implied else _slots_reader(template, words)


def objection(slot: Slot, fields: Multifield) -> str | None:
    """Why a slot's constraints forbid these values, if they do."""
    count = len(fields)
    if slot.multifield and (wanted := slot.constraint.count_objection(count, count)):
        return f"slot `{slot.name}` takes {wanted}, but is given {count}"
    for field in fields:
        if wanted := slot.constraint.objection(field):
            return f"slot `{slot.name}` takes {wanted}, but is given {describe(field)}"
    return None


def relation_template(env: Engine, name: str) -> Template:
    """The template that a fact's first word means. That of an ordered fact is made if need be."""
    catalog = env.catalog
    if name in RESERVED_RELATIONS:
        raise ClipsError("PATTERN1", f"`{name}` cannot name a relation")
    if "::" in name:
        raise ClipsError("MODULDEF1", "a relation cannot name its module")
    visible: list[Template] = catalog.visible(Template.kind, name)
    if len(visible) > 1:
        raise ClipsError("PRNTUTIL8", f"more than one module offers a template `{name}`")
    if visible:
        return visible[0]
    template = imply(catalog, catalog.current, name)
    for module in catalog.modules.values():
        if len(catalog.visible(Template.kind, name, module)) > 1:
            catalog.remove(template)
            message = f"module `{module.name}` would see two templates called `{name}`"
            raise ClipsError("CSTRCPSR3", message)
    return template


class FactStrings:
    """Reads the first fact of one text after another, and keeps what it learns of their words."""

    def __init__(self, env: Engine) -> None:
        self._env = env
        self._head = re.compile(_HEAD).match
        self._forget()

    def _forget(self) -> None:
        self._words, self._room = _Words(), _REMEMBERED
        # With the slots whose defaults it has, which a restored state may replace.
        self._readers: dict[Template, tuple[Sequence[Slot], _PlainReader]] = {}

    def read(self, text: str) -> tuple[Template, Values] | None:
        """A fact's template and values. None if it is not just data, and so is for the compiler."""
        if (head := self._head(text)) and (template := self._template(head[1])):
            try:
                return template, self._reader(template, len(text))(text, head.end())[0]
            except _NeedsScanner:
                call = re.compile(f"(?s){_CALL if template.implied else _SLOT_CALL}")
                # The scanner warns of an integer that is too long.
                if call.match(text, head.end()) and not re.search(r"\d{19}", text):
                    return None
        try:
            return next(iter(FactReader(self._env, text)))
        except StopIteration:
            raise ClipsError("PRNTUTIL2", "expected a fact, but the string is empty") from None
        except NotData:
            return None

    def _template(self, name: str) -> Template | None:
        visible: list[Template] = self._env.catalog.visible(Template.kind, name)
        usable = len(visible) == 1 and name not in RESERVED_RELATIONS and name not in ("=", ":")
        return visible[0] if usable else None

    def _reader(self, template: Template, length: int) -> _PlainReader:
        self._room -= length
        if self._room < 0:
            self._forget()
        known = self._readers.get(template)
        if known is None or known[0] is not template.slots:
            known = self._readers[template] = template.slots, _plain_reader(template, self._words)
        return known[1]


class FactReader:
    """The facts of a text, one by one, each as its template and its values."""

    def __init__(self, env: Engine, text: str) -> None:
        self._env = env
        self._text = text
        self._tokens: Iterator[Token] = iter(())
        self._end = Token("the end", "", len(text), len(text))
        self._offset = 0  # where the last fact that the scanner read ends

    def __iter__(self) -> Iterator[tuple[Template, Values]]:
        text, offset, words = self._text, 0, _Words()
        known: dict[str, tuple[Template, _PlainReader]] = {}
        head = re.compile(_HEAD).match
        while True:
            if known and (found := head(text, offset)) and found[1] in known:
                template, read = known[found[1]]
                try:
                    values, offset = read(text, found.end())
                except _NeedsScanner:
                    pass
                else:
                    yield template, values
                    continue
            self._tokens = scan(text, offset)
            if (opening := next(self._tokens, None)) is None:
                return
            template, values = self._fact(opening)
            offset = self._offset
            yield template, values
            if template.name not in known:
                known[template.name] = template, _plain_reader(template, words)

    def _fact(self, opening: Token) -> tuple[Template, Values]:
        if opening.kind != "(":
            message = self._unexpected(opening, "`(` and a fact").message
            raise NoMoreFacts("PRNTUTIL2", message, opening.start)
        name = self._name("the name of a relation")
        try:
            template = relation_template(self._env, name.word)
        except ClipsError as error:
            raise NotData(error.code, error.message, name.start) from None
        if not template.implied:
            return template, self._slots(template, opening)
        try:
            return template, self._fields()
        except NotData as error:
            error.relation = template.name
            raise

    def _unexpected(self, token: Token, wanted: str) -> NotData:
        found = self._text[token.start : token.end][:40]
        message = f"expected {wanted}, but found {f'`{found}`' if found else 'the end'}"
        return NotData("PRNTUTIL2", message, token.start)

    def _name(self, wanted: str) -> Token:
        token = next(self._tokens, self._end)
        if token.kind != CONSTANT or type(token.value) is not str or token.value in ("=", ":"):
            raise self._unexpected(token, wanted)
        return token

    def _fields(self) -> Multifield:
        fields: list[Atom] = []
        for token in self._tokens:
            if token.kind == ")":
                self._offset = token.end
                return tuple(fields)
            if token.kind == "(":
                if (typed := read_typed(next(self._tokens, self._end), self._tokens)) is None:
                    break
                fields.append(typed)
                continue
            if token.kind != CONSTANT or token.value == "=":
                break
            if overflows(token, self._text):
                self._env.warn("SCANNER1", f"an integer beyond 64 bits is read as {token.value!s}")
            fields.append(token.value)
        else:
            token = self._end
        raise self._unexpected(token, "a constant or `)`")

    def _slots(self, template: Template, opening: Token) -> Values:
        given: dict[int, Value] = {}
        while (token := next(self._tokens, self._end)).kind != ")":
            if token.kind != "(":
                raise self._unexpected(token, f"a slot of `{template.name}`, or `)`")
            name = self._name("the name of a slot")
            position = template.positions.get(name.word)
            if position is None:
                message = f"template `{template.name}` has no slot `{name.word}`"
                raise NotData("TMPLTDEF1", message, name.start)
            if position in given:
                raise NotData("PRNTUTIL5", f"slot `{name.word}` is given twice", name.start)
            slot, fields = template.slots[position], self._fields()
            if not slot.multifield and len(fields) != 1:
                message = f"slot `{name.word}` holds exactly one value"
                raise NotData("TMPLTDEF2", message, name.start)
            if objection(slot, fields):
                fields = cast("Multifield", revived(self._env, slot, fields))
            if problem := objection(slot, fields):
                raise NotData("CSTRNCHK1", problem, name.start)
            classes = slot.constraint.classes
            if classes and (wanted := self._env.objects.schema.objection(classes, fields)):
                raise NotData("CSTRNCHK1", f"slot `{slot.name}` takes {wanted}", name.start)
            given[position] = fields if slot.multifield else fields[0]
        self._offset = token.end
        try:
            return tuple(
                [
                    given[position] if position in given else slot.default_value()
                    for position, slot in enumerate(template.slots)
                ]
            )
        except ClipsError as error:
            raise NotData(error.code, error.message, opening.start) from None
