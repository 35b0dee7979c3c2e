"""Runs the grammar over one form."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from io import BytesIO
from pkgutil import get_data
from typing import Any, Final, TypeAlias

import lark

from clipsc_runtime.language import scanner
from clipsc_runtime.language.dialects import MODERN, Dialect
from clipsc_runtime.language.values import InstanceName

from ..caching import store
from . import nodes
from .builder import TreeBuilder
from .forms import CONSTRUCT_KEYWORDS, RawForm, depth_change
from .mistakes import check_tokens, unexpected
from .passes import run_pass
from .source import Source, Span

# These tables give the grammar's terminal for each of the scanner's tokens.
KEYWORDS: Final = {
    **{word: "_" + word.upper().replace("-", "_") for word in CONSTRUCT_KEYWORDS},
    **{word: word.upper() for word in ("not", "and", "or", "exists", "forall", "logical")},
    **dict.fromkeys(("slot", "multislot", "single-slot", "field", "multifield"), "SLOT_KEYWORD"),
    "declare": "_DECLARE",
    "test": "_TEST",
    "is-a": "_IS_A",
    "=>": "_ARROW",
    "<-": "_LEFT_ARROW",
    ":": "COLON",
    "=": "EQUALS",
}
_TERMINALS: Final = {
    "(": "OPEN",
    ")": "CLOSE",
    "&": "AMPERSAND",
    "|": "BAR",
    "~": "TILDE",
    "?": "WILDCARD",
    "$?": "MULTIFIELD_WILDCARD",
    scanner.VARIABLE: "VARIABLE",
    scanner.MULTIFIELD_VARIABLE: "MULTIFIELD_VARIABLE",
    scanner.GLOBAL: "GLOBAL_VARIABLE",
    scanner.MULTIFIELD_GLOBAL: "MULTIFIELD_GLOBAL",
}
_CONSTANTS: Final[dict[type, str]] = {str: "SYMBOL", bytes: "STRING", InstanceName: "INSTANCE_NAME"}
_VARIABLES: Final[dict[str, tuple[Any, bool]]] = {
    scanner.VARIABLE: (nodes.Variable, False),
    scanner.MULTIFIELD_VARIABLE: (nodes.Variable, True),
    scanner.GLOBAL: (nodes.GlobalVariable, False),
    scanner.MULTIFIELD_GLOBAL: (nodes.GlobalVariable, True),
}
_CALL: Final = "function_call"
_END: Final = "$END"
_new: Final = tuple.__new__  # makes a span in half the time of `Span(...)`

# For each symbol that can come next: the state to go to, or a rule to reduce by. That is its
# length, its name, and what builds its node, unless it only hands on its one child.
_State: TypeAlias = dict[str, Any]


def _parser() -> lark.Lark:
    """The tables are kept in the store, since Lark's own cache does not notice damage."""
    key = lark.__version__.encode()
    if (tables := store.read("grammar", key)) is not None:
        return lark.Lark.load(BytesIO(tables))
    grammar = (get_data(__package__, "clips.lark") or b"").decode()
    parser = lark.Lark(
        grammar, start="form", parser="lalr", lexer="basic", transformer=TreeBuilder()
    )
    parser.save(saved := BytesIO())
    store.write("grammar", key, saved.getvalue())
    return parser


@cache
def _first_state() -> _State:
    """Lark's tables, as states that refer to each other. Nothing changes them, so threads share."""
    tables = _parser().parse_interactive("").parser_state.parse_conf
    states: dict[int, _State] = {number: {} for number in tables.states}
    for number, actions in tables.states.items():
        for symbol, (_, target) in actions.items():
            shifts = isinstance(target, int)
            action = states[target] if shifts else _reduction(target, tables.callbacks[target])
            states[number][str(symbol)] = action
    return states[tables.start_state]


def _reduction(rule: Any, build: Any) -> tuple[int, str, Any]:
    size = len(rule.expansion)
    if size == 1 and rule.options.expand1 and not rule.alias:
        build = None
    elif rule.expansion[:1] == [rule.origin]:  # how Lark spells `*` and `+`
        build = _repeat
    return size, str(rule.origin.name), build


def _repeat(children: list[Any]) -> Any:
    children[0].children += children[1:]
    return children[0]


def parse(form: RawForm, dialect: Dialect = MODERN) -> nodes.Form:
    """The syntax tree of a form."""
    return run_pass(form.span, _parse, form, dialect)


def as_call(form: RawForm) -> nodes.Call | None:
    """Any form whose parentheses balance, as nested calls, whatever the grammar says of it."""
    if form.tokens[0].kind != "(" or sum(map(depth_change, form.tokens)) != 0:
        return None
    return _call(form.source, form.tokens[0].start, iter(form.tokens[1:]))


def _parse(form: RawForm, dialect: Dialect) -> nodes.Form:
    """Runs the tables over the scanner's tokens, in a third of the time that Lark's loop takes."""
    check_tokens(form, dialect)
    source, tokens = form.source, iter(form.tokens)
    if form.tokens[0].kind == "(" and not form.is_construct:
        return _call(source, next(tokens).start, tokens)
    states = [_first_state()]
    values: list[Any] = []
    for kind, value, start, end in tokens:
        if kind != scanner.CONSTANT:
            terminal = _TERMINALS[kind]
        elif type(value) is str and KEYWORDS.get(value) in states[-1]:
            terminal = KEYWORDS[value]
        else:
            terminal = _CONSTANTS.get(type(value), "NUMBER")
        following = _reduce(states, values, terminal)
        if following is None:
            raise unexpected(form, Span(source, start, end), _accepted(states))
        if kind == "(" and values and _CALL in states[-1]:
            following = states[-1][_CALL]
            values.append(_call(source, start, tokens))
        else:
            values.append(_leaf(kind, value, _new(Span, (source, start, end))))
        states.append(following)
    _reduce(states, values, _END)
    return values[0]  # type: ignore[no-any-return]


def _reduce(states: list[_State], values: list[Any], terminal: str) -> _State | None:
    """Reduce all that ends before a terminal. Give the state after it, if it can come here."""
    while type(action := states[-1].get(terminal)) is tuple:
        size, rule, build = action
        if build is None:
            states[-1] = states[-2][rule]
        elif size == 1:
            states[-1], values[-1] = states[-2][rule], build([values[-1]])
        else:
            kept = len(values) - size
            values[kept:] = [build(values[kept:])]
            states[kept + 1 :] = [states[kept][rule]]
    return action


def _accepted(states: list[_State]) -> list[str]:
    """The terminals that can come next. A state also has those that can in some other place."""
    accepted = []
    for terminal in filter(str.isupper, states[-1]):
        trial = list(states)
        while type(action := trial[-1].get(terminal)) is tuple:
            size, rule, _ = action
            trial[len(trial) - size :] = [trial[-size - 1][rule]]
        if action is not None:
            accepted.append(terminal)
    return accepted


def _leaf(kind: str, value: Any, span: Span) -> nodes.Expression:
    if kind == scanner.CONSTANT:
        return nodes.Constant(span, value)
    if kind not in _VARIABLES:
        return nodes.Mark(span, value)
    make, multifield = _VARIABLES[kind]
    return make(span, value, multifield)  # type: ignore[no-any-return]


def _call(source: Source, opening: int, tokens: Iterator[scanner.Token]) -> nodes.Call:
    """The rest of a `function_call`. It takes any tokens that balance, so it needs no tables."""
    items: list[nodes.Expression] = []
    outer = []
    for kind, value, start, end in tokens:
        if kind == "(":
            outer.append((opening, items))
            opening, items = start, []
        elif kind == ")":
            call = nodes.Call(_new(Span, (source, opening, end)), tuple(items))
            if not outer:
                break
            opening, items = outer.pop()
            items.append(call)
        elif kind == scanner.CONSTANT:
            items.append(nodes.Constant(_new(Span, (source, start, end)), value))
        else:
            items.append(_leaf(kind, value, _new(Span, (source, start, end))))
    return call
