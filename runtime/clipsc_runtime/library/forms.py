"""The functions that have a syntax of their own, and that the compiler turns into Python."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Value, real

builtin = Family("forms")

_FORMS: Final = {
    "if": "Run one list of actions or the other: `(if test then ... else ...)`.",
    "while": "Run actions as long as a test holds.",
    "loop-for-count": "Run actions once for each integer of a range.",
    "foreach": "Run actions once for each field of a multifield.",
    "progn$": "The older spelling of `foreach`.",
    "progn": "Run actions in order, and give the value of the last.",
    "switch": "Run the actions of the first case that equals a value.",
    "bind": "Give a variable a value.",
    "return": "Leave a function with a value, or a rule and its module.",
    "break": "Leave the innermost loop.",
    "try": "Run actions, and those after `catch` if they fail; TRUE if they did.",
    "expand$": "Make the fields of a multifield separate arguments of the enclosing call.",
    "assert": "Add facts.",
    "modify": "Change slots of a fact.",
    "duplicate": "Assert a copy of a fact with some slots changed.",
    "any-factp": "Whether any set of facts satisfies a query.",
    "find-fact": "The first set of facts that satisfies a query.",
    "find-all-facts": "All the sets of facts that satisfy a query.",
    "do-for-fact": "Run actions for the first set of facts that satisfies a query.",
    "do-for-all-facts": "Run actions for each set of facts that satisfies a query.",
    "delayed-do-for-all-facts": "Find all the sets first, then run actions for each.",
}


def declare_form(name: str, description: str) -> None:
    """Declare a name that only the compiler can give a meaning."""

    def refuse(*arguments: Value) -> Value:
        raise ClipsError("ARGACCES2", f"`{name}` has a syntax of its own, and cannot be called so")

    refuse.__doc__ = description
    builtin(name, "any*", "multifield" if name.startswith("find-") else "any", callable=False)(
        refuse
    )


for _name, _description in _FORMS.items():
    declare_form(_name, _description)


class Enclosure:
    """Passes between generated code and a built-in that encloses actions, such as `timer`.

    The actions run if `entered` is true, and leave their result in `value`.
    """

    def __init__(self, entered: bool = True) -> None:
        self.entered = entered
        self.value: Value = "FALSE"


@builtin("timer", "any*", "float", callable=False, reaches_outside=True)
@contextmanager
def timer() -> Iterator[Enclosure]:
    """The seconds that it takes to evaluate the arguments."""
    enclosure, start = Enclosure(), time.perf_counter()
    yield enclosure
    enclosure.value = real(time.perf_counter() - start)
