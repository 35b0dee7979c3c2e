"""The answer to `Decision.why`: a tree that leads from a record back to what was given."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from typing import Any, Final

from .origins import Origins, Premise

_DEEPEST: Final = 12  # rules in a row, beyond which only the inputs are told
_MOST_LINES: Final = 80
_MOST_INPUTS: Final = 8  # lines for those of one fact
_WIDTH: Final = 120  # characters of a record, or of a rule's bindings


class Why:
    """Why a record is there. `str` is a tree for a person, and `as_dict` the same for a program."""

    def __init__(self, tree: dict[str, Any]) -> None:
        self._tree = deepcopy(tree)

    def as_dict(self) -> dict[str, Any]:
        """The tree, ready for `json.dumps`."""
        return deepcopy(self._tree)

    def __str__(self) -> str:
        lines = list(_lines(self._tree, ""))
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES:,} more lines, in `as_dict()`"]
        return "\n".join(lines).encode("utf-8", "backslashreplace").decode()

    __repr__ = __str__


def why(origins: Origins, template: str, row: int) -> Why:
    return Why(_Tree(origins).node(origins.results[template][row], 0))


class _Tree:
    """Tells the grounds of each step only once, so a tree is no larger than its run."""

    def __init__(self, origins: Origins) -> None:
        self._origins = origins
        self._told: set[int] = set()  # steps
        self._passed: set[int] = set()  # changes, on the way to some inputs

    def _input(self, premise: Premise) -> dict[str, Any]:
        item, index, _ = premise
        if index is None:
            return {**item, "origin": "instance"}
        if index in self._origins.rows:
            number, name = self._origins.rows[index]
            return {**item, "origin": "given", "row": number, "where": name}
        if deffacts := self._origins.deffacts_of(index):
            return {**item, "origin": "deffacts", "deffacts": deffacts}
        return {**item, "origin": "function"}

    def _premises(self, change: int) -> list[Premise]:
        """What a change rests on, each once."""
        number, earlier = self._origins.changes[change]
        premises = self._origins.grounds[number][0] + ([earlier] if earlier else [])
        return list({_identity(one): one for one in premises}.values())

    def node(self, premise: Premise, depth: int) -> dict[str, Any]:
        item, _, change = premise
        if change is None:
            return self._input(premise)
        number, earlier = self._origins.changes[change]
        step = self._origins.steps[number]
        node = {**item, "origin": "modified" if earlier else "asserted", "step": number}
        node |= {key: step[key] for key in ("rule", "file", "line", "bindings")}
        if number in self._told and not (earlier and change not in self._passed):
            return node | {"repeated": True}
        self._told.add(number)
        node["held"] = list(self._origins.grounds[number][1])
        if depth == _DEEPEST:
            return node | {"inputs": self._inputs(change)}
        self._passed.add(change)
        return node | {"because": [self.node(one, depth + 1) for one in self._premises(change)]}

    def _inputs(self, change: int) -> list[dict[str, Any]]:
        """The inputs that a change rests on in the end, but for those found in this way before."""
        found: dict[object, Premise] = {}
        waiting = [change]
        while waiting:
            for one in self._premises(waiting.pop()):
                if one[2] is None:
                    found[_identity(one)] = one
                elif one[2] not in self._passed:
                    self._passed.add(one[2])
                    waiting.append(one[2])
        return list(map(self._input, sorted(found.values(), key=lambda one: one[1] or 0)))


def _identity(premise: Premise) -> object:
    return premise[0].get("instance"), *premise[1:]


def _short(text: str) -> str:
    return text if len(text) <= _WIDTH else text[: _WIDTH - 3] + "..."


def _heading(node: dict[str, Any]) -> str:
    origin = node["origin"]
    if origin in ("asserted", "modified"):
        source = f"{origin} by rule {node['rule']} ({node['file']}:{node['line']})"
        source += ", as above" * ("repeated" in node)
    elif origin == "instance":
        source = f"the instance [{node['instance']}]"
    elif origin == "function":
        source = "asserted by a function, before the run"
    else:
        source = f"given as {node['where']}" if "where" in node else f"from deffacts {node[origin]}"
    return f"{node['template']} {_short(repr(node['record']))}: {source}"


def _lines(node: dict[str, Any], margin: str) -> Iterator[str]:
    yield margin + _heading(node)
    margin += "  "
    for premise in node.get("because", ()):
        yield from _lines(premise, margin)
    if (inputs := node.get("inputs")) is not None:
        yield f"{margin}and so on, through more firings{', back to:' * bool(inputs)}"
        yield from (f"{margin}  {_heading(one)}" for one in inputs[:_MOST_INPUTS])
        if len(inputs) > _MOST_INPUTS:
            yield f"{margin}  and {len(inputs) - _MOST_INPUTS:,} more"
    for condition in node.get("held", ()):
        words = set(condition.replace("$", "").translate(_SPACED).split())
        bound = ((name, value) for name, value in node["bindings"].items() if f"?{name}" in words)
        values = _short(", ".join(f"?{name} = {value!r}" for name, value in bound))
        yield f"{margin}{condition} held{f', with {values}' * bool(values)}"


_SPACED: Final = str.maketrans("()&|~", "     ")
