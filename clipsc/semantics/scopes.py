"""The variables that an expression can see."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import Enum

from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import ANY, MULTIFIELD, VOID

from ..syntax import nodes
from ..syntax.source import error
from .tree import Body, Node, Var


class Unknown(Enum):
    """What a variable is when nothing in the construct binds it."""

    ERROR = "error"
    TOP_LEVEL = "top level"  # in a command
    PATTERN = "pattern"  # in a rule's conditions, where each branch is checked later


class Scope:
    """The variables of one body, and what may be done at the present point in it."""

    def __init__(
        self,
        unknown: Unknown,
        where: str,
        code: str = "PRCCODE3",
        returns: bool = False,
        global_code: str = "GLOBLPSR1",
    ) -> None:
        self.unknown = unknown
        self.where = where  # for messages: "this deffunction"
        self.code = code  # of the error for an unknown variable
        self.global_code = global_code  # of the error for an unknown global variable
        self.can_return = returns
        self.can_break = False
        self.variables: dict[str, Var] = {}
        self.excused: set[str] = set()  # whose being unbound is, or follows from, a noted error
        self.reasons: dict[str, str] = {}  # why a variable that is bound elsewhere is not here
        self._inner: list[Var] = []

    def declare(self, name: str) -> Var:
        return self.variables.get(name) or self.variables.setdefault(name, Var(name))

    def declare_bound(self, body: Iterable[nodes.Expression]) -> None:
        """A variable that is bound anywhere in a body is known all through it."""
        waiting = list(body)
        while waiting:
            node = waiting.pop()
            if isinstance(node, nodes.Call):
                waiting += node.items
                target = node.items[1] if len(node.items) > 1 else None
                if isinstance(target, nodes.Variable) and node.head == "bind":
                    self.declare(target.name).assigned = True

    def inner(self, name: str) -> Var | None:
        """The variable of an enclosing loop or query, if one has this name."""
        for var in reversed(self._inner):
            if var.name == name:
                return var
        return None

    def slot_reference(self, node: nodes.Variable) -> Node | None:
        """What a variable stands for, if it is one such as `?self:slot` in a handler's scope."""
        return None

    def slot_binding(self, node: nodes.Call, values: Callable[[], Body]) -> Node | None:
        """What a `bind` stands for, if it is one of `?self:slot` in a handler's scope."""
        return None

    def names(self) -> list[str]:
        return [*self.variables, *(var.name for var in self._inner)]

    def hints(self, name: str, bound: Iterable[str]) -> list[str]:
        """Notes on an unbound variable: why it is so, or which of the bound ones may be meant."""
        return [self.reasons[name]] if name in self.reasons else did_you_mean(name, bound, "?{}")

    @contextmanager
    def inside(self, *variables: Var, loop: bool) -> Iterator[None]:
        """The body of a loop or a query, with the variables that it adds."""
        outer, could_break = self._inner, self.can_break
        self._inner, self.can_break = [*outer, *variables], could_break or loop
        try:
            yield
        finally:
            self._inner, self.can_break = outer, could_break
            for var in variables:
                self.reasons[var.name] = f"`?{var.name}` is known only inside its {var.owner}"

    @contextmanager
    def argument(self) -> Iterator[None]:
        """An ordinary argument, where `return` and `break` are not allowed."""
        saved = self.can_return, self.can_break
        self.can_return = self.can_break = False
        try:
            yield
        finally:
            self.can_return, self.can_break = saved


def declare_parameters(
    scope: Scope, parameters: tuple[nodes.Variable, ...]
) -> tuple[tuple[Var, ...], Var | None]:
    """The regular parameters of a function, and its wildcard parameter."""
    regular, wildcard = [], None
    for parameter in parameters:
        if parameter.name in scope.variables:
            raise error("PRCCODE7", f"there are two parameters `?{parameter.name}`", parameter.span)
        if wildcard is not None:
            raise error("PRCCODE8", f"no parameter can follow `$?{wildcard.name}`", parameter.span)
        var = scope.declare(parameter.name)
        var.given = MULTIFIELD if parameter.multifield else ANY & ~VOID
        if parameter.multifield:
            wildcard = var
        else:
            regular.append(var)
    return tuple(regular), wildcard
