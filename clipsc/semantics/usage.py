"""Lists what one definition compares and copies, from which `records/usage.py` types the slots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, Final

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.constructs.definitions import DYNAMIC, STATIC, Function, Template
from clipsc_runtime.language.values import STRING, SYMBOL
from clipsc_runtime.records.evidence import NUMERIC, OTHER, UPPER, evidence_of
from clipsc_runtime.records.usage import DISPATCHED, Term, UnitUsage

from ..syntax.passes import run_pass
from . import conditions, definitions, tree
from .defaults import LateGlobal
from .generics import MethodDefinition
from .handlers import HandlerDefinition, SelfSlot, SelfSlotBind
from .instance_queries import InstanceSlot
from .patterns import ObjectPattern, Pattern, PatternField

_ARITHMETIC: Final = frozenset({
    "+", "-", "*", "/", "**", "div", "mod", "abs", "min", "max", "round", "integer", "float",
    "sqrt", "exp", "log", "log10",
})  # fmt: skip
_ON_NUMBERS: Final = _ARITHMETIC | {"=", "<>", "!=", "<", "<=", ">", ">=", "evenp", "oddp"}
_COMPARING: Final = frozenset({"eq", "neq", "member$", "member", "subsetp", "delete-member$"})
_PREDICATES: Final = (_ON_NUMBERS - _ARITHMETIC) | {
    "eq", "neq", "subsetp", "numberp", "integerp", "floatp", "lexemep", "stringp", "symbolp",
    "multifieldp", "fact-existp",
}  # fmt: skip
_RESULTS: Final = {
    **dict.fromkeys(_ARITHMETIC, NUMERIC | OTHER),
    **dict.fromkeys(("str-cat", "format", "sub-string", "implode$", "readline"), STRING | OTHER),
    **dict.fromkeys(("sym-cat", "gensym", "gensym*"), SYMBOL | OTHER),
    **dict.fromkeys(_PREDICATES, UPPER),
}
# The functions whose result is made of some of their arguments.
_PASSING: Final = {
    "create$": slice(None), "first$": slice(1), "rest$": slice(1), "subseq$": slice(1),
    "delete$": slice(1), "upcase": slice(1), "lowcase": slice(1), "nth$": slice(1, 2),
    "sort": slice(1, None),
}  # fmt: skip
_SINGLE_OF_MANY: Final = frozenset({"length$", "nth$", "member$", "implode$"})
_VARIABLES: Final = (tree.Local, tree.MemberSlot, SelfSlot, InstanceSlot)

Terms = Sequence[Term]  # what an expression may give


def usage_of(definition: definitions.Definition) -> UnitUsage:
    reader = _Reader(definition)
    run_pass(definition.header.span, reader.read)
    return list(reader.terms), list(reader.comparisons), list(reader.copies)


def _term(kind: str, construct: Construct, *place: str | int) -> Term:
    return kind, construct.module.name, construct.name, *place


class _Reader:
    """Walks one definition. The dictionaries are ordered sets; that of `terms` numbers them."""

    def __init__(self, definition: definitions.Definition) -> None:
        self.definition, self.header = definition, definition.header
        self.terms: dict[Term, int] = {}
        self.comparisons: dict[tuple[int, int], None] = {}
        self.copies: dict[tuple[int, int], None] = {}
        self.variables: dict[str, Term] = {}
        self.facts: dict[str, list[Template]] = {}  # what the variables for facts may stand for
        self.result: Terms = ()

    def read(self) -> None:
        own = self.header.module, self.header.name
        match definition := self.definition:
            case definitions.RuleDefinition():
                self.condition(definition.conditions)
            case definitions.TemplateDefinition():
                for one in definition.slots:
                    slot = [("slot", *own, one.slot.name)]
                    if one.default is not None:
                        self.copy(slot, self.all(one.default.values))
                    elif one.slot.default_kind in (STATIC, DYNAMIC):
                        value = one.slot.default
                        values = value if isinstance(value, tuple) else [value]
                        self.copy(slot, list(map(evidence_of, values)))
            case definitions.GlobalDefinition():
                self.copy([("global", *own)], self.value(definition.value))
            case definitions.FunctionDefinition():
                self.result = [("result", *own)]
                for at, var in enumerate(
                    filter(None, [*definition.parameters, definition.wildcard])
                ):
                    self.variables[var.name] = "parameter", *own, at
            case MethodDefinition() | HandlerDefinition():
                for var in _unrestricted(definition):
                    self.bind(var.name, ())
            case _ if not isinstance(definition, definitions.FactsDefinition):
                return
        self.copy(self.result, self.last(definition.actions))

    def number(self, term: Term) -> int:
        return self.terms.setdefault(term, len(self.terms))

    def compare(self, ours: Terms, theirs: Terms) -> None:
        for left in ours:
            for right in theirs:
                if type(left) is tuple or type(right) is tuple:
                    self.comparisons[self.number(left), self.number(right)] = None

    def copy(self, targets: Terms, sources: Terms) -> None:
        for target in targets:
            for source in sources:
                self.copies[self.number(target), self.number(source)] = None

    def new_variable(self, sources: Terms) -> Term:
        self.number(variable := ("variable", len(self.terms)))
        self.copy([variable], sources)
        return variable

    def bind(self, name: str, sources: Terms) -> Terms:
        """A variable may still have its earlier value, if the `bind` is in a branch."""
        self.variables[name] = self.new_variable([*sources, *self.variable(name)])
        return sources

    def variable(self, name: str) -> Terms:
        return [self.variables[name]] if name in self.variables else ()

    def fields(self, template: Template, multifields: Iterable[bool]) -> Iterable[Term]:
        """The place of each field of an ordered fact. From a multifield on, all share one."""
        position, onward = 0, False
        for is_multifield in multifields:
            onward |= is_multifield
            self.number(field := _term("field", template, position, onward))
            yield field
            position += not onward

    def slot_of(self, fact: str, slot: str, others: Iterable[str] = ()) -> Terms:
        """A slot of the fact in a variable. `others` are slots that the fact is known to have."""
        if fact not in self.facts:
            return [("slot of any", slot, *others)]
        return [_term("slot", template, slot) for template in self.facts[fact]]

    def condition(self, element: conditions.Element) -> None:
        outer = self.variables
        match element:
            case Pattern() | ObjectPattern():
                self.pattern(element)
            case conditions.Test():
                self.test([element.expression])
            case conditions.And():
                for member in element.members:
                    self.condition(member)
            case conditions.Not():
                self.variables = dict(outer)
                self.condition(element.member)
                self.variables = outer
            case conditions.Or():
                # A variable of two alternatives joins nothing, but the rest may get either.
                bound: defaultdict[str, list[Term]] = defaultdict(list)
                for member in element.members:
                    self.variables = dict(outer)
                    self.condition(member)
                    for name in sorted(self.variables.keys() - outer.keys()):
                        bound[name].append(self.variables[name])
                self.variables = outer | {name: self.new_variable(bound[name]) for name in bound}

    def pattern(self, pattern: Pattern | ObjectPattern) -> None:
        template = pattern.template if isinstance(pattern, Pattern) else None
        if pattern.address is not None:
            self.facts[pattern.address.var.name] = [template] if template else []
        for slot in pattern.slots:
            places: Iterable[Term]
            if template is None:
                places = [self.new_variable(())] * len(slot.fields)
            elif isinstance(slot.position, int):
                places = [_term("slot", template, template.slots[slot.position].name)]
                places *= len(slot.fields)
            else:
                places = self.fields(template, [field.multifield for field in slot.fields])
            for place, field in zip(places, slot.fields, strict=True):
                self.constrain(place, field)

    def constrain(self, place: Term, field: PatternField) -> None:
        if field.binds is not None:
            self.compare([place], self.value(field.binds))
            self.variables.setdefault(field.binds.var.name, place)
        for term in chain.from_iterable(field.alternatives):
            if term.operator == ":":
                self.test([term.value])
            else:
                self.compare([place], self.value(term.value))

    def test(self, nodes: Sequence[tree.Node]) -> Terms:
        """Read expressions that are conditions, for which only FALSE is false."""
        self.compare(self.all(nodes), [UPPER])
        is_dispatched = isinstance(self.definition, MethodDefinition | HandlerDefinition)
        if is_dispatched and any(isinstance(node, _VARIABLES) for node in nodes):
            self.compare([DISPATCHED], [UPPER])
        return [UPPER]

    def all(self, nodes: Iterable[tree.Node]) -> Terms:
        return [term for node in nodes for term in self.value(node)]

    def last(self, nodes: Iterable[tree.Node]) -> Terms:
        return [(), *map(self.value, nodes)][-1]

    def value(self, node: tree.Node) -> Terms:
        match node:
            case tree.Local():
                return self.variable(node.var.name)
            case tree.Constant():
                return [evidence_of(node.value)]
            case tree.GlobalVariable():
                return [_term("global", node.variable)]
        return self.compound(node)

    def compound(self, node: tree.Node) -> Terms:
        match node:
            case tree.BuiltinCall():
                return self.call(node.builtin.name, node.arguments)
            case tree.FunctionCall(function=Function() as function):
                # The runtime looks an extern up as the caller's module sees it.
                named = (
                    self.header.module if function.extern else function.module.name,
                    function.name,
                )
                for at, argument in enumerate(node.arguments):
                    self.copy([("parameter", *named, at)], self.value(argument))
                return [("result", *named)]
            case tree.FunctionCall():
                return self.call(node.function.name, node.arguments, is_generic=True)
            case tree.NewFact(template=template) if template.implied:
                values = node.slots[0].values
                for field, value in zip(
                    self.fields(template, map(_is_multifield, values)), values, strict=True
                ):
                    self.copy([field], self.value(value))
            case tree.NewFact():
                for slot in node.slots:
                    self.copy([_term("slot", node.template, slot.name)], self.all(slot.values))
            case tree.Change():
                names = [slot.name for slot in node.slots]
                for slot in node.slots:
                    self.copy(
                        self.slot_of(_name(node.fact), slot.name, names), self.all(slot.values)
                    )
            case tree.Bind(target=tree.Local(var=var)):
                return self.bind(var.name, self.all(node.values))
            case tree.Bind():
                self.copy(self.value(node.target), sources := self.all(node.values))
                return sources
            case tree.If():
                self.test([node.condition])
                return [*self.last(node.then), *self.last(node.otherwise)]
            case tree.AllOf() | tree.AnyOf():
                return self.test(node.tests)
            case tree.Negation():
                return self.test([node.test])
            case tree.Return(value=tree.Node() as value):
                self.copy(self.result, self.value(value))
            case tree.Progn():
                return self.last(node.body)
            case tree.Expand():
                return self.value(node.multifield)
            case tree.While():
                self.test([node.condition])
                self.last(node.body)
            case tree.Foreach():
                if node.field.name:
                    self.bind(node.field.name, self.value(node.multifield))
                self.last(node.body)
            case tree.Switch():
                subject, results = self.value(node.subject), list[Term]()
                for case in node.cases:
                    self.compare(subject, self.value(case.value))
                    results += self.last(case.body)
                return [*results, *self.last(node.default)]
            case tree.Query() if "fact" in node.name:
                for member in node.members:
                    known = (one for one in member.sources if isinstance(one, tree.KnownTemplate))
                    self.facts[member.var.name] = [one.template for one in known]
                self.test([node.test])
                self.last(node.body)
                return [UPPER] if node.name == "any-factp" else ()
            case tree.MemberSlot():
                return self.slot_of(node.var.name, node.slot)
            case SelfSlot():
                return self.variable(f"self:{node.slot.name}")
            case SelfSlotBind():
                return self.bind(f"self:{node.target.slot.name}", self.all(node.values))
            case LateGlobal():
                return [("global", self.header.module, node.name)]
            case _:
                self.last(_parts(node))
        return ()

    def call(self, name: str, nodes: tree.Body, is_generic: bool = False) -> Terms:
        """A call of a built-in, or of a generic function, which may overload one."""
        match name, nodes:
            case "fact-slot-value", [fact, tree.Constant(value=str(slot))]:
                return self.slot_of(_name(fact), slot)
            case "and" | "or" | "not", _:
                return self.test(nodes)
        arguments = list(map(self.value, nodes))
        for at, terms in enumerate(arguments):
            if is_generic or name == "send":
                self.copy([DISPATCHED], terms)
            if name in _ON_NUMBERS:
                self.compare(terms, [NUMERIC | OTHER])
            elif name in _COMPARING and at:
                self.compare(arguments[0], terms)
        if name in _PASSING:
            return list(chain.from_iterable(arguments[_PASSING[name]]))
        return [_RESULTS[name]] if name in _RESULTS else ()


def _unrestricted(definition: MethodDefinition | HandlerDefinition) -> Iterable[tree.Var]:
    """The parameters that take any value. A handler's `?self` is not among them."""
    every = list(filter(None, [*definition.parameters, definition.wildcard]))
    if isinstance(definition, HandlerDefinition):
        return every[1:]
    limits = zip(every, definition.signature.restrictions, definition.queries, strict=True)
    return [var for var, restriction, query in limits if not (restriction.classes or query)]


def _parts(node: tree.Node) -> Iterable[tree.Node]:
    """The nodes directly inside a node."""
    for name in tree.field_names(node):
        part: Any = getattr(node, name)
        yield from (
            one for one in (part if type(part) is tuple else [part]) if isinstance(one, tree.Node)
        )


def _name(node: tree.Node) -> str:
    """The name of the variable that an expression is, or else the empty text."""
    return node.var.name if isinstance(node, tree.Local) else ""


def _is_multifield(node: tree.Node) -> bool:
    """Whether a value is written as a multifield: as `$?x`, or as a call such as `create$`."""
    if isinstance(node, tree.BuiltinCall | tree.FunctionCall):
        name = node.builtin.name if isinstance(node, tree.BuiltinCall) else node.function.name
        return name.endswith("$") and name not in _SINGLE_OF_MANY
    return isinstance(node, tree.Expand) or node.span.source.text.startswith("$?", node.span.start)
