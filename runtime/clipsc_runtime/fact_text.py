"""Reads facts that are written out as data. This needs no compiler."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from .constructs import Template, imply
from .errors import ClipsError
from .scanner import CONSTANT, Token, scan
from .values import Multifield, Value

if TYPE_CHECKING:
    from .engine import Engine

RESERVED_RELATIONS: Final = frozenset(
    {"and", "or", "not", "test", "logical", "exists", "forall", "object"}
)


class NotData(ClipsError):
    """The text is no fact of constants. `offset` is where that shows."""

    def __init__(self, code: str, message: str, offset: int) -> None:
        super().__init__(code, message)
        self.offset = offset


class FactReader:
    """The facts of a text, one by one, each as its template and its values."""

    def __init__(self, env: Engine, text: str) -> None:
        self._env = env
        self._text = text
        self._tokens = scan(text)
        self._end = Token("the end", "", len(text), len(text))
        self._templates: dict[str, Template] = {}

    def __iter__(self) -> Iterator[tuple[Template, Multifield]]:
        for token in self._tokens:
            if token.kind != "(":
                raise self._unexpected(token, "`(` and a fact")
            name = self._name("the name of a relation")
            template = self._templates.get(name.value) or self._template(name)
            yield template, self._fields() if template.implied else self._slots(template, token)

    def _unexpected(self, token: Token, wanted: str) -> NotData:
        found = self._text[token.start : token.end][:40]
        message = f"expected {wanted}, but found {f'`{found}`' if found else 'the end'}"
        return NotData("PRNTUTIL2", message, token.start)

    def _name(self, wanted: str) -> Token:
        token = next(self._tokens, self._end)
        if token.kind != CONSTANT or type(token.value) is not str or token.value in ("=", ":"):
            raise self._unexpected(token, wanted)
        return token

    def _template(self, token: Token) -> Template:
        name, catalog = token.value, self._env.catalog
        if name in RESERVED_RELATIONS:
            raise NotData("PATTERN1", f"`{name}` cannot name a relation", token.start)
        if "::" in name:
            raise NotData("MODULDEF1", "a relation cannot name its module", token.start)
        template = catalog.find(Template, name) or imply(catalog, catalog.current, name)
        self._templates[name] = template
        return template

    def _fields(self) -> Multifield:
        fields: list[Value] = []
        for token in self._tokens:
            if token.kind == ")":
                return tuple(fields)
            if token.kind != CONSTANT or token.value == "=":
                break
            fields.append(token.value)
        else:
            token = self._end
        raise self._unexpected(token, "a constant or `)`")

    def _slots(self, template: Template, opening: Token) -> Multifield:
        given: dict[int, Value] = {}
        while (token := next(self._tokens, self._end)).kind != ")":
            if token.kind != "(":
                raise self._unexpected(token, f"a slot of `{template.name}`, or `)`")
            name = self._name("the name of a slot")
            position = template.positions.get(name.value)
            if position is None:
                message = f"template `{template.name}` has no slot `{name.value}`"
                raise NotData("TMPLTDEF1", message, name.start)
            if position in given:
                raise NotData("PRNTUTIL5", f"slot `{name.value}` is given twice", name.start)
            fields = given[position] = self._fields()
            if not template.slots[position].multifield:
                if len(fields) != 1:
                    message = f"slot `{name.value}` holds exactly one value"
                    raise NotData("TMPLTDEF2", message, name.start)
                given[position] = fields[0]
        try:
            return tuple(
                [
                    given[position] if position in given else slot.default_value()
                    for position, slot in enumerate(template.slots)
                ]
            )
        except ClipsError as error:
            raise NotData(error.code, error.message, opening.start) from None
