"""Finds the names that are looked up only when a program runs, as the one given to `funcall`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Final

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import Template
from clipsc_runtime.language import scanner
from clipsc_runtime.language.values import text_of

from ..lints.survey import RUNS_TEXT, calls
from ..semantics import tree
from ..semantics.defaults import LateGlobal
from ..semantics.instance_queries import InstanceQuery
from ..semantics.resolutions import MODULE, SLOT, Named
from ..syntax.source import Source, Span
from .fact_origins import FactOrigins
from .mentions import CLASS_SLOT, MESSAGE, Mentions, Start, start_of

FUNCTION: Final = "deffunction"  # stands for generic functions too
_RULE, _TEMPLATE, _GLOBAL, _CLASS = "defrule", "deftemplate", "defglobal", "defclass"
_KINDS: Final = (
    _RULE, _TEMPLATE, _GLOBAL, _CLASS, FUNCTION, "defgeneric", "deffacts", "definstances",
)  # fmt: skip
_FIRST, _SECOND, _ALL = slice(1), slice(1, 2), slice(None)
# For each built-in, the arguments that are names, and of what.
_TAKES: Final[dict[str, tuple[slice, str]]] = {
    **{
        form.format(kind): (_FIRST, kind)
        for kind in _KINDS
        for form in ("un{}", "pp{}", "{}-module")
    },
    **dict.fromkeys(
        ("refresh", "matches", "set-break", "remove-break", "join-activity", "why-not"),
        (_FIRST, _RULE),
    ),
    **dict.fromkeys(
        (
            "funcall", "sort", "get-function-restrictions", "undefmethod", "ppdefmethod",
            "list-defmethods", "get-defmethod-list", "get-method-restrictions", "preview-generic",
            "call-specific-method",
        ),
        (_FIRST, FUNCTION),
    ),
    **dict.fromkeys(("save-facts", "bsave-facts"), (slice(2, None), _TEMPLATE)),
    **dict.fromkeys(
        ("focus", "set-current-module", "ppdefmodule", "agenda", "refresh-agenda", "facts"),
        (_ALL, MODULE),
    ),
    **dict.fromkeys(
        ("describe-class", "class-slots", "class-subclasses", "class-superclasses", "class-existp"),
        (_FIRST, _CLASS),
    ),
    **dict.fromkeys(("subclassp", "superclassp"), (_ALL, _CLASS)),
    **dict.fromkeys(("dynamic-get", "dynamic-put"), (_FIRST, CLASS_SLOT)),
    "send": (_SECOND, MESSAGE),
}  # fmt: skip
_WATCHED: Final = {
    "facts": _TEMPLATE, "rules": _RULE, "activations": _RULE, "globals": _GLOBAL,
    "deffunctions": FUNCTION, "generic-functions": FUNCTION, "methods": FUNCTION,
    "instances": _CLASS, "slots": _CLASS,
}  # fmt: skip
# The built-ins that give names, and of what.
_GIVES: Final = {
    **{f"get-{kind}-list": kind.replace("defgeneric", FUNCTION) for kind in _KINDS},
    **dict.fromkeys(("fact-slot-names", "deftemplate-slot-names"), SLOT),
    "fact-relation": _TEMPLATE,
}
_TEXT: Final = (*RUNS_TEXT, "check-syntax")
_PRINTING: Final = ("printout", "print", "println")


def word_of(node: tree.Node) -> str | None:
    """The text of a symbol or a string."""
    is_word = isinstance(node, tree.Constant) and type(node.value) in (str, bytes)
    return text_of(node.value) if is_word and isinstance(node, tree.Constant) else None


def _given_kind(node: tree.Node) -> str | None:
    return _GIVES.get(node.builtin.name) if isinstance(node, tree.BuiltinCall) else None


class LateNames:
    """Adds those that are constants to the mentions, and keeps what is known of the others."""

    def __init__(self, catalog: Catalog, origins: FactOrigins, mentions: Mentions) -> None:
        self._catalog, self._origins, self._mentions = catalog, origins, mentions
        self.computed: dict[str, list[tree.Node]] = defaultdict(list)  # names, by their kind
        self.texts: list[tree.Node] = []  # that are run as code
        self.files: list[tuple[str, tree.Node]] = []  # each with the built-in that takes it
        self.printed: set[Start] = set()
        self._compared: set[Start] = set()
        self._giving: list[tree.Node] = []

    def candidates(self, kind: str, written: str, module: str | None = None) -> list[Named]:
        """What a name may mean. `module` is the current one, if that is known."""
        catalog, (home, _, name) = self._catalog, written.rpartition("::")
        if kind in (MODULE, MESSAGE, CLASS_SLOT):
            return [Named(kind, "", name)] if kind != MODULE or name in catalog.modules else []
        kinds = (FUNCTION, "defgeneric") if kind == FUNCTION else (kind,)
        if module and not home:
            seen = [one for k in kinds for one in catalog.visible(k, name, catalog.modules[module])]
            if seen:
                return list(map(Named.of, seen))
        homes = [one for one in catalog.modules.values() if home in ("", one.name)]
        return [Named(k, one.name, name) for one in homes for k in kinds if name in one.tables[k]]

    def _name(self, node: tree.Node, kind: str, module: str | None) -> list[Named]:
        if (word := word_of(node)) is None:
            self.computed[kind.replace("defgeneric", FUNCTION)] += [node]
            return []
        found = self.candidates(kind, word, module)
        self._mentions.infer(node.span, found)
        return found

    def slot(self, word: Span, name: str, templates: Sequence[Template]) -> None:
        having = (one for one in templates if name in one.positions)
        self._mentions.infer(word, list(dict.fromkeys(Named.slot(one, name) for one in having)))

    def _slot_argument(self, node: tree.Node, templates: Sequence[Template]) -> None:
        if (word := word_of(node)) is None:
            self.computed[SLOT].append(node)
        else:
            self.slot(node.span, word, templates)

    def _templates(self, found: Sequence[Named]) -> list[Template]:
        return [self._catalog.modules[one.owner].tables[one.kind][one.name] for one in found]

    def read(self, part: tree.Node, module: str | None) -> None:
        """Look at one call or variable."""
        match part:
            case tree.BuiltinCall():
                self._call(part.builtin.name, part.arguments, module)
                self._giving += [part] if _given_kind(part) else []
            case tree.FunctionCall(function=called) if called.name in _TAKES:  # an overload
                self._call(called.name, part.arguments, module)
            case tree.Switch():
                self._compare([part.subject, *(case.value for case in part.cases)])
            case LateGlobal():
                self._mentions.infer(part.span, self.candidates(_GLOBAL, part.name))
            case tree.Query() if not isinstance(part, InstanceQuery):
                for source in (one for member in part.members for one in member.sources):
                    if not isinstance(source, tree.KnownTemplate):
                        self._name(source, _TEMPLATE, module)

    def _call(self, name: str, arguments: tree.Body, module: str | None) -> None:
        first = word_of(arguments[0]) if arguments else None
        if name in _TAKES:
            where, kind = _TAKES[name]
            for argument in arguments[where]:
                self._name(argument, kind, module)
            if name == "funcall" and first:
                self._call(first, arguments[1:], module)
        elif name in ("watch", "unwatch", "list-watch-items") and first in _WATCHED:
            for argument in arguments[1:]:
                self._name(argument, _WATCHED[first], module)
        elif name.startswith("deftemplate-slot-") and arguments:
            templates = self._templates(self._name(arguments[0], _TEMPLATE, module))
            for argument in arguments[_SECOND]:
                self._slot_argument(argument, templates or list(self._catalog.every(Template)))
        elif name == "fact-slot-value" and len(arguments) == 2:
            self._slot_argument(arguments[1], self._origins.templates(arguments[0], ()))
        elif name in ("eq", "neq", "member$", "member"):
            self._compare(arguments)
        elif name in _TEXT:
            self.texts += arguments
        elif name in _PRINTING:
            self.printed.update(start_of(one.span) for one in arguments)
        elif name.removeprefix("b").startswith(("load", "save", "atch", "restore")):
            self.files += [(name, one) for one in arguments[:1]]
        elif name in ("defgoal", "undefgoal") and arguments:
            self.facts(arguments[0].span, module)

    def _compare(self, operands: Sequence[tree.Node]) -> None:
        """Symbols that are compared with what `fact-relation` or the like gives are names."""
        giving = [one for one in operands if _given_kind(one)]
        others = [
            field
            for one in operands
            if not _given_kind(one)
            for field in (getattr(one, "arguments", ()) if calls(one, "create$") else [one])
        ]
        if not giving or not all(isinstance(one, tree.Constant) for one in others):
            return
        kind = _given_kind(giving[0]) or ""
        self._compared.update(start_of(one.span) for one in giving)
        for one in others:
            if kind == SLOT:
                self._slot_argument(one, list(self._catalog.every(Template)))
            elif isinstance(one, tree.Constant) and type(one.value) is str:
                self._name(one, kind, None)

    def finish(self) -> None:
        """A name that a built-in gives may be compared with any symbol, unless its use is plain."""
        for one in self._giving:
            if start_of(one.span) not in self._compared and start_of(one.span) not in self.printed:
                self.computed[_given_kind(one) or ""].append(one)

    def facts(self, text: Span, module: str | None = None) -> None:
        """Add the relations and slots of some facts that the checker does not read."""
        templates: list[Template] = []
        for depth, head in _heads(text.source, text.start, text.end):
            if depth == 1:
                found = self.candidates(_TEMPLATE, head.text, module)
                self._mentions.infer(head, found)
                templates = self._templates(found)
            elif depth == 2:
                self.slot(head, head.text, templates)


def _heads(source: Source, start: int, end: int) -> Iterator[tuple[int, Span]]:
    """Each token that follows a `(`, with its depth."""
    depth, last = 0, ""
    for token in scanner.scan(source.text, start, end):
        if last == "(":
            yield depth, Span(source, token.start, token.end)
        depth += (token.kind == "(") - (token.kind == ")" and depth > 0)
        last = token.kind
