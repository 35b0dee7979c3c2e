"""The instance-set queries, and what their generated code runs on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import filterfalse, islice, takewhile
from typing import TYPE_CHECKING, Final

from ..constructs.catalog import Catalog, Module
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Value
from ..operations.queries import FIRST_BATCH, combinations, sources_of
from .forms import declare_form

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class
    from ..objects.instances import Instance

builtin = Family("instance_queries")

QUERIES: Final = {
    "any-instancep": "Whether any set of instances satisfies a query.",
    "find-instance": "The first set of instances that satisfies a query.",
    "find-all-instances": "All the sets of instances that satisfy a query.",
    "do-for-instance": "Run actions for the first set of instances that satisfies a query.",
    "do-for-all-instances": "Run actions for each set of instances that satisfies a query.",
    "delayed-do-for-all-instances": "Find all the sets first, then run actions for each.",
}

_MOST_SEARCHES: Final = 256

for _name, _description in QUERIES.items():
    declare_form(_name, _description)


def _searched(catalog: Catalog, root: Class) -> Iterator[Class]:
    """A class and its subclasses, depth first. One out of scope hides those below it too."""
    if not root.subclasses:
        yield root
        return
    module: Module = catalog.current if catalog.sees(root) else root.module
    seen: set[Class] = set()
    waiting = [root]
    while waiting:
        cls = waiting.pop()
        if cls not in seen and (cls.module is module or catalog.sees(cls, module)):
            seen.add(cls)
            yield cls
            waiting += reversed(cls.subclasses)


def _instances(classes: Sequence[Class], searches: list[None]) -> Iterator[Instance]:
    """The direct instances of each class, with those that are made along the way.

    `searches` has an item for each search that is under way in the environment.
    """
    if len(searches) >= _MOST_SEARCHES:
        message = f"queries cannot search for more than {_MOST_SEARCHES} instances at once"
        raise ClipsError("CLASSFUN2", message)
    searches.append(None)
    try:
        for cls in classes:
            seen: set[Instance] = set()
            batch = list(islice(cls.instances, FIRST_BATCH))
            while batch:
                for instance in batch:
                    if instance.alive:
                        yield instance
                first = not seen
                seen.update(batch)
                if first:  # One pass at C's speed; after it only the few new ones are looked at.
                    batch = list(filterfalse(seen.__contains__, cls.instances))
                else:
                    batch = list(takewhile(partial(_is_new, seen), reversed(cls.instances)))[::-1]
    finally:
        searches.pop()


def _is_new(seen: set[Instance], instance: Instance) -> bool:
    return instance not in seen


@builtin("(query-instance)", "any*", "any", callable=False)
def instance_sets(env: Engine, *members: Iterable[Value]) -> Iterator[tuple[Instance, ...]]:
    """Internal: each choice of one instance for each member of a query."""
    from ..objects.classes import Class

    roots = [list(sources_of(env, Class, sources, "class", "CLASSFUN1")) for sources in members]
    searched = [[cls for root in some for cls in _searched(env.catalog, root)] for some in roots]
    searches = env.objects.searches
    held = [root for some in roots for root in some]
    for root in held:  # so that the query's actions cannot remove its classes
        root.users += 1
    try:
        candidates = [partial(_instances, classes, searches) for classes in searched]
        yield from combinations(env, candidates)
    finally:
        for root in held:
            root.users -= 1


@builtin("(query-instance-slot)", "any*", "any", callable=False)
def member_slot(instance: Instance, slot: str) -> Value:
    """Internal: the value of `?instance:slot` in a query."""
    if not instance.alive:
        raise ClipsError("PRNTUTIL15", f"slot `{slot}` cannot be read: {instance.label} is deleted")
    if slot not in instance.slots:
        raise ClipsError("PRNTUTIL16", f"the instance {instance.label} has no slot `{slot}`")
    return instance.slots[slot]
