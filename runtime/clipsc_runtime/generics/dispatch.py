"""Generic functions and their methods, and the choice of a method for a call."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..constructs.catalog import Catalog, Construct, ConstructSource, Module
from ..language.declarations import Builtin, builtins_of
from ..language.errors import ClipsError
from ..language.values import (
    DUMMY_INSTANCE,
    TYPE_NAMES,
    InstanceName,
    Value,
    Values,
    describe,
    is_false,
    show,
    type_of,
)
from ..objects.classes import Class, system_class
from ..objects.instances import Instance
from ..stack.tracebacks import is_running
from ..watching.profiling import CONSTRUCTS
from ..watching.tracing import evaluation_depth, nests, traced_name
from .signatures import Restriction, Signature

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..linker import Linker

INDICES: Final = 1 << 16  # CLIPS keeps only 16 bits of a method's index


class Method(Construct):
    """A defmethod. It is in its generic function's `methods`, and in no table of a module.

    `run` is `body` with the method's trace, and `entry` adds that of the generic function.
    """

    kind = "defmethod"
    body: Callable[..., Value]
    run: Callable[..., Value]
    entry: Callable[..., Value]

    def __init__(self, generic: Generic, index: int, signature: Signature) -> None:
        super().__init__(generic.module, generic.name)
        self.generic = generic
        self.index = index
        self.signature = signature
        self.rank = 0  # its position in `methods`
        self.seniority = 0  # when its restrictions were first defined, which settles ties of rank
        self.system = False  # the built-in function that is overloaded
        self.needs: tuple[Construct, ...] = ()  # its generic function counts as their user
        self.shadowed: dict[object, Method] = {}  # by `Generic.key_of`, where no query has a say

    @property
    def number(self) -> str:
        return f"#{'SYS' * self.system}{self.index}"

    @property
    def heading(self) -> str:
        return f"{self.name} #{self.description}"

    @property
    def description(self) -> str:
        return f"{'SYS' * self.system}{self.index:<2} {self.signature.text()}"

    def call_next(self, arguments: Values) -> Value:
        """Run the method that this one shadows."""
        known = self.shadowed.get(self.generic.key_of(arguments))
        return (known or self._next(arguments)).run(*arguments)

    def call_next_one(self, first: Value) -> Value:
        kind = first.cls if type(first) is Instance and first.alive else type(first)
        if kind not in self.shadowed:
            return self.call_next((first,))
        run = self.shadowed[kind].run
        return run(first)

    def _next(self, arguments: Values) -> Method:
        shadowed = self.generic.next_method(self, arguments)
        if shadowed is None:
            message = f"method {self.number} of `{self.name}` shadows no method that applies"
            raise ClipsError("GENRCEXE2", message)
        return shadowed

    def set_watch(self, on: bool) -> None:
        """Turn the trace on or off, and go through the profiler if that is on."""
        self.watched = on
        run, profiler = self.body, self.generic.env.runner.profiler
        if profiler.mode == CONSTRUCTS and not self.system:
            run = partial(profiler.measure, self, run)
        self.run = partial(self._traced, "MTH", f":{self.number}", run) if on else run
        self.entry = (
            partial(self._traced, "GNC", "", self.run) if self.generic.watched else self.run
        )

    def _traced(self, tag: str, suffix: str, run: Callable[..., Value], *arguments: Value) -> Value:
        env = self.generic.env
        name = traced_name(env, self)
        depth = evaluation_depth(env)
        call = f"{name}{suffix}  ED:{depth} ({' '.join(map(show, arguments))})\n"
        env.write(f"{tag} >> {call}")
        try:
            return run(*arguments)
        finally:
            env.write(f"{tag} << {call}")


class _Candidate(NamedTuple):
    """What is left to find out about a method once the classes of the arguments are known.

    CLIPS asks the queries, each for a position, even if a later argument is a `misfit`.
    """

    method: Method
    queries: tuple[tuple[Callable[..., Value], int], ...]
    misfit: bool
    classless: int | None  # the position of a misfit that is an instance which does not exist


class Generic(Construct):
    """A defgeneric. Callers go through `call`, or its form for their number of arguments."""

    kind = "defgeneric"
    least = 0
    most: int | None = None
    linked = False  # unlike one that is only declared to the compiler
    env: Engine  # once it is linked

    def __init__(self, module: Module, name: str) -> None:
        super().__init__(module, name, f"(defgeneric {module.name}::{name})\n")
        self.methods: list[Method] = []  # by precedence
        self.next_index = 1
        # Both by the kinds of the arguments. `_direct` is for where no query has a say.
        self._candidates: dict[object, list[_Candidate]] = {}
        self._direct: dict[object, Method] = {}

    @nests
    def call(self, *arguments: Value) -> Value:
        return self._choose(arguments).entry(*arguments)

    # Spelled out for one and two arguments: building the key in a loop took five times as long.

    @nests
    def call_one(self, first: Value) -> Value:
        kind = first.cls if type(first) is Instance and first.alive else type(first)
        entry = (self._direct[kind] if kind in self._direct else self._choose((first,))).entry
        return entry(first)

    @nests
    def call_two(self, first: Value, second: Value) -> Value:
        kind = first.cls if type(first) is Instance and first.alive else type(first)
        other = second.cls if type(second) is Instance and second.alive else type(second)
        entry = (self._direct.get((kind, other)) or self._choose((first, second))).entry
        return entry(first, second)

    @nests
    def call_specific(self, wanted: Method, arguments: Values) -> Value:
        candidates = (one for one in self.candidates(arguments) if one.method is wanted)
        if not any(self.applies(one, arguments) for one in candidates):
            message = f"method {wanted.number} of `{self.name}` does not apply to"
            raise ClipsError("GENRCEXE4", f"{message} {_described(arguments)}")
        return wanted.entry(*arguments)

    @nests
    def call_after(self, previous: Method, arguments: Values) -> Value:
        """A new call, for which only the methods after this one count."""
        method = self.next_method(previous, arguments) or self._refuse(arguments)
        return method.entry(*arguments)

    def next_method(self, previous: Method, arguments: Values) -> Method | None:
        """The first method after this one that applies."""
        for candidate in self.candidates(arguments):
            if candidate.method.rank > previous.rank and (
                not (candidate.queries or candidate.misfit) or self.applies(candidate, arguments)
            ):
                return candidate.method
        return None

    def _choose(self, arguments: Values) -> Method:
        key = self.key_of(arguments)
        if key in self._direct:
            return self._direct[key]
        for candidate in self._candidates.get(key) or self.candidates(arguments):
            if not (candidate.queries or candidate.misfit) or self.applies(candidate, arguments):
                return candidate.method
        return self._refuse(arguments)

    def _refuse(self, arguments: Values) -> Method:
        message = f"no method of `{self.name}` applies to {_described(arguments)}"
        raise ClipsError("GENRCEXE1", message)

    def applies(self, candidate: _Candidate, arguments: Values) -> bool:
        """Ask a candidate's queries, which may have effects, and say whether it takes the call."""
        for query, position in candidate.queries:
            if is_false(query(arguments[position], *arguments)):
                return False
        if candidate.classless is not None:
            shown = show(arguments[candidate.classless])
            message = f"`{self.name}` needs the class of `{shown}`, but there is no such instance"
            raise ClipsError("GENRCEXE3", message)
        return not candidate.misfit

    def key_of(self, arguments: Values) -> object:
        """All that the classes of the arguments depend on: a kind, or a tuple of other than one."""
        kinds: list[object] = []
        for value in arguments:
            kind: object = type(value)
            if kind is Instance:
                kind = value.cls if value.alive else None  # type: ignore[union-attr]
            elif kind is InstanceName:
                store = (self.env.cool or self.env.objects).store
                instance = store.named.get(value) or store.find(value)  # type: ignore[arg-type, call-overload]
                kind = None if instance is None else (instance.cls,)
            kinds.append(kind)
        return kinds[0] if len(kinds) == 1 else tuple(kinds)

    def candidates(self, arguments: Values) -> list[_Candidate]:
        """The methods that the classes of these arguments leave in question, by precedence."""
        key = self.key_of(arguments)
        found = self._candidates.get(key)
        if found is None:
            classes = [self._classes(value) for value in arguments]
            found = self._candidates[key] = list(_sift(self.methods, classes))
            if found and not found[0].queries and not found[0].misfit:
                self._direct[key] = found[0].method
            for one, following in pairwise(found):
                if not following.queries and not following.misfit:
                    one.method.shadowed[key] = following.method
        return found

    def _classes(self, value: Value) -> frozenset[Class] | None:
        """The classes in a restriction that admit a value. None for a missing instance."""
        catalog = self.env.catalog
        primitive = system_class(catalog, TYPE_NAMES[type_of(value)])
        if type(value) not in (Instance, InstanceName) and value is not DUMMY_INSTANCE:
            return frozenset(primitive.precedence)
        instance = self.env.objects.store.find(value) if type(value) is InstanceName else value
        if not isinstance(instance, Instance) or not instance.alive:
            return None
        return frozenset([*instance.cls.precedence, primitive, system_class(catalog, "INSTANCE")])

    def method(self, index: int) -> Method | None:
        return next((method for method in self.methods if method.index == index % INDICES), None)

    def place(self, signature: Signature) -> tuple[int, Method | None]:
        """Where a new method goes among the others, and any there with the same restrictions."""
        for position, method in enumerate(self.methods):
            outranks = signature.outranks(method.signature)
            if outranks is not False:
                return position, None if outranks else method
        return len(self.methods), None

    def add(self, signature: Signature, index: int | None, needs: Iterable[Construct]) -> Method:
        """Add a method, in place of any with the same restrictions or the same index."""
        position, same = self.place(signature)
        method = Method(self, same.index if same else index or self.next_index, signature)
        method.needs = tuple(needs)
        youngest = max((one.seniority for one in self.methods), default=0)
        method.seniority = same.seniority if same else youngest + 1
        old = self.method(method.index)
        method.watched = old is not None and old.watched
        self.next_index = max(self.next_index, method.index + 1)
        self.methods.insert(position, method)
        self._drop([old] if old else [])  # even with none, for the ranks and the caches
        return method

    def remove(self, methods: Sequence[Method]) -> None:
        self._drop(methods)
        self.env.catalog.changes += [(method, False) for method in methods]

    def _drop(self, methods: Sequence[Method]) -> None:
        """Take methods out, rank the others again, and forget what dispatch has worked out."""
        for method in self.methods:
            method.shadowed.clear()
        self.methods = [method for method in self.methods if method not in methods]
        for rank, method in enumerate(self.methods):
            method.rank = rank
        self._candidates.clear()
        self._direct.clear()
        self.use(used for method in self.methods for used in method.needs)

    def remove_explicit_methods(self) -> None:
        self.remove([method for method in self.methods if not method.system])

    def move_last(self) -> None:
        """Each defgeneric or defmethod puts the function at the end of its module's listing."""
        table = self.module.tables[self.kind]
        table[self.name] = table.pop(self.name)

    def define(self, link: Linker) -> None:
        """Link a defgeneric. The methods stay."""
        self.text, self.origin = link.text, link.origin
        self.move_last()

    def define_method(
        self,
        link: Linker,
        body: Callable[..., Value],
        *restrictions: tuple[Any, ...],
        wildcard: bool = False,
        index: int | None = None,
    ) -> Method:
        """Link a defmethod. One that replaces another keeps its watch."""
        signature = Signature(tuple(Restriction(*one) for one in restrictions), wildcard)
        count = len(self.methods)
        method = self.add(signature, index, link.uses)
        method.body, method.text, method.origin = body, link.text, link.origin
        replaces = count == len(self.methods)
        method.set_watch(method.watched if replaces else "methods" in self.env.watching)
        self.env.catalog.stamp(method)
        self.move_last()
        return method

    def set_watch(self, on: bool) -> None:
        self.watched = on
        for method in self.methods:
            method.set_watch(method.watched)

    def is_executing(self) -> bool:
        """Whether one of its methods, or a query in a restriction, is running."""
        if not self.linked:
            return False
        written = [method for method in self.methods if not method.system]
        queries = (one.query for method in written for one in method.signature.restrictions)
        return is_running(self.env, *(method.body for method in written), *filter(None, queries))

    def dispose(self) -> None:
        self.remove(self.methods)


def _described(arguments: Values) -> str:
    return ", ".join(map(describe, arguments)) or "a call without arguments"


def _sift(
    methods: Iterable[Method], classes: Sequence[frozenset[Class] | None]
) -> Iterator[_Candidate]:
    for method in methods:
        if not method.signature.takes(len(classes)):
            continue
        queries, misfit, classless = [], False, None
        for position, admitting in enumerate(classes):
            restriction = method.signature.at(position)
            if restriction.classes and not (admitting or frozenset()) & set(restriction.classes):
                misfit, classless = True, position if admitting is None else None
                break
            if restriction.query is not None:
                queries.append((restriction.query, position))
        if queries or not misfit or classless is not None:
            yield _Candidate(method, tuple(queries), misfit, classless)


def overloaded(catalog: Catalog, name: str) -> Builtin | None:
    """The built-in function that a generic function of this name has as its system methods."""
    builtin = builtins_of(catalog.dialect).get(name)
    if builtin is None or builtin.yields or name in catalog.dialect.later_functions:
        return None
    return builtin


def new_generic(catalog: Catalog, module: Module, name: str) -> Generic:
    """A generic function with its system methods, in no table yet and without code."""
    generic = Generic(module, name)
    if builtin := overloaded(catalog, name):
        from .system_methods import system_signatures

        for signature in system_signatures(catalog, builtin):
            generic.add(signature, None, ()).system = True
    return generic


def link_generic(env: Engine, module: Module, name: str) -> None:
    """Put a new generic function in a running environment."""
    generic = env.catalog.add(new_generic(env.catalog, module, name))
    text = generic.text or ""
    generic.env, generic.origin = env, ConstructSource(lambda: text, sequence_operator=False)
    generic.linked = True
    generic.watched = "generic-functions" in env.watching
    for method in generic.methods:  # so far only system methods
        from .system_methods import system_body

        method.body = system_body(env, env.builtins[name], method.signature)
        method.set_watch("methods" in env.watching)
