"""Writes one function for all that a busy template's facts go through, as far as that is plain.

Which patterns share a fact, and in what order, is known only once the rules are linked. So this
text is made at run time, from the network as it stands. It holds nothing of the user's: constants
come in as variables, and tests stay calls of generated code.

Each piece repeats a general function, which its comment names.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any, Final

from .joins import NEGATED, POSITIVE, Node
from .matches import Entry, Match, block
from .splits import shortcuts

if TYPE_CHECKING:
    from .alpha import AlphaMemory, AlphaNode, Receiver
    from .fusion import Fusion

_MOST_LINES: Final = 400
_DEEPEST: Final = 12
_FEW_CASES: Final = 4  # which are compared one by one, and not looked up

# `AlphaMemory.storer`
_STORE: Final = """\
entry = Entry()
entry.item = item
entry.values = values
entry.index = {index}
entry.key = key = {key}
entry.next = entry.child = entry.blocked = None
entry.earlier = item.entries
item.entries = entry
if key in {index}:
    oldest = {index}[key]
    youngest = entry.prev = oldest.prev
    youngest.next = oldest.prev = entry
else:
    {index}[key] = entry.prev = entry"""

# What `remember_first` and `activate_first` share, where the memory is bare
_FIRST_MATCH: Final = """\
match = Match()
match.node = {node}
match.item = item
match.values = values
match.earlier = item.entries
item.entries = match"""

# `remember_first`
_REMEMBER: Final = """\
match.parent = match.entry = match.child = match.prev = match.blocker = None
match.key = key = {key}
if key in {matches}:
    older = match.next = {matches}[key]
    older.prev = match
else:
    match.next = None
{matches}[key] = match"""

# `activate_first`
_ACTIVATE_FIRST: Final = """\
match.key = next(serials)
match.level = {level}
match.parent = match.entry = match.child = {pending}[match] = None"""

# `activate`, in two parts
_ACTIVATE: Final = """\
whole = Match()
whole.node = {node}
whole.parent = match
whole.key = next(serials)
whole.level = {level}
whole.child = whole.newer = {pending}[whole] = None
older = whole.older = match.child
if older is not None:
    older.newer = whole
match.child = whole"""
_USE: Final = """\
whole.entry = other
whole.newer_use = None
older = whole.older_use = other.child
if older is not None:
    older.newer_use = whole
other.child = whole"""


class _Writer:
    def __init__(self, fusion: Fusion, serials: Iterator[int]) -> None:
        self.fusion = fusion
        self.lines: list[str] = []
        self.names: dict[str, Any] = {
            "Entry": Entry, "Match": Match, "block": block, "serials": serials,
        }  # fmt: skip
        self._depth = 1

    def name(self, thing: object) -> str:
        """A variable that holds something."""
        name = f"v{len(self.names)}"
        self.names[name] = thing
        return name

    def write(self, text: str, **parts: str) -> None:
        self.lines += ["    " * self._depth + line for line in text.format(**parts).split("\n")]

    @contextmanager
    def suite(self, header: str) -> Iterator[None]:
        self.write(header + ":")
        self._depth, written = self._depth + 1, len(self.lines)
        yield
        if len(self.lines) == written:
            self.write("pass")
        self._depth -= 1

    def key(self, subscripts: Sequence[int | str]) -> str:
        values = [f"values[{int(subscript)}]" for subscript in subscripts]
        return f"({', '.join(values)})" if len(values) > 1 else values[0] if values else "None"

    def call(self, receiver: Receiver, arguments: str = "item, values") -> None:
        self.write(f"{self.name(receiver)}({arguments})")

    @property
    def is_full(self) -> bool:
        return len(self.lines) > _MOST_LINES or self._depth > _DEEPEST

    def step(self, node: AlphaNode) -> None:
        """An alpha node, from its test on."""
        plain = node.plain
        if self.is_full or (node.test is not None and plain is None):
            self.call(node.test or node.out)
            if node.test is not None and node.cases is None:
                for passed in (node, *shortcuts(node)):
                    self.fusion.count_at(passed)
        elif plain is None or plain.length is None:
            self._tested(node)
        else:
            with self.suite(f"if len(values) == {int(plain.length)}"):
                self._tested(node)

    def _tested(self, node: AlphaNode) -> None:
        if node.plain is not None and node.plain.select is not None:
            self._select(node, self.key([node.plain.select]))
        elif node.plain is not None and node.plain.key and node.memory is not None:
            self._store(node.memory, self.key(node.plain.key))
        else:
            self.passed(node)

    def passed(self, node: AlphaNode) -> None:
        """What a node's `out` does."""
        memory = node.memory
        if memory is not None and memory.enter in node.receivers[:1]:
            if memory.enter is memory.store:
                self._store(memory, "None")
            else:
                for join in memory.joins:
                    for successor in join.successors:
                        self._first_match(successor)
        for child in reversed(node.children.values()):
            self.step(child)

    def _select(self, node: AlphaNode, value: str) -> None:
        if len(node.children) <= _FEW_CASES:
            self.write(f"value = {value}")
            for position, child in enumerate(node.children.values()):
                with self.suite(f"{'elif' if position else 'if'} value == {self.name(child.key)}"):
                    self.step(child)
            return
        cases: dict[Any, Receiver] = {}
        for key, child in node.children.items():
            replace: Callable[[Receiver], None] = partial(cases.__setitem__, key)
            cases[key] = self.fusion.counter(child.test or child.out, child, False, replace)
        self.write(f"receive = {self.name(cases)}.get({value})")
        with self.suite("if receive is not None"):
            self.write("receive(item, values)")

    def _store(self, memory: AlphaMemory, key: str) -> None:
        if len(memory.feeds) > _MOST_LINES // 4:
            self.call(memory.store, f"item, values, {key}")
            return
        self.write(_STORE, index=self.name(memory.index), key=key)
        for matches, right in memory.feeds:
            waiting = self.name(matches)
            with self.suite(f"if key in {waiting}"):
                self.call(right, f"{waiting}[key], entry")

    def _first_match(self, node: Node) -> None:
        level, key = node.plain_level, node.plain_key
        if self.is_full or (level is None and key is None):
            self.call(node.receiver())
            return
        self.write(_FIRST_MATCH, node=self.name(node))
        if key is None:
            self.write(_ACTIVATE_FIRST, level=self.name(level), pending=self.name(level.pending))
            return
        assert node.memory is not None
        entries = self.name(node.memory.index)
        self.write(_REMEMBER, matches=self.name(node.matches), key=self.key(key))
        with self.suite(f"if key in {entries}"):
            self.write(f"other = {entries}[key]")
            if node.kind == POSITIVE:
                with self.suite("while other is not None"):
                    self._pass_on(node, "other")
                    self.write("other = other.next")
            else:
                self.write("block(match, other)")
                if node.exists:
                    self._pass_on(node, "None")
        if node.kind == NEGATED:
            with self.suite("else"):
                self._pass_on(node, "None")

    def _pass_on(self, node: Node, entry: str) -> None:
        for successor in node.successors:
            level = successor.plain_level
            if level is None or self.is_full:
                self.call(successor.receiver(), f"match, {entry}")
                continue
            pending = self.name(level.pending)
            self.write(
                _ACTIVATE, node=self.name(successor), level=self.name(level), pending=pending
            )
            self.write("whole.entry = None" if entry == "None" else _USE)


@lru_cache(maxsize=256)
def _compiled(body: str) -> CodeType:
    module = compile(f"def fused(item, values):\n{body}\n    return", "<clipsc fused>", "exec")
    return next(code for code in module.co_consts if isinstance(code, CodeType))


def fuse(node: AlphaNode, passed: bool, fusion: Fusion, serials: Iterator[int]) -> Receiver:
    """What a node does with a fact: from its test on, or once it has `passed`."""
    writer = _Writer(fusion, serials)
    (writer.passed if passed else writer.step)(node)
    # A copy of the code, since CPython keeps in it what it has learnt of the variables.
    return FunctionType(_compiled("\n".join(writer.lines)).replace(), writer.names)
