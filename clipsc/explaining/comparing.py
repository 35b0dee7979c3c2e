"""How a fact or an instance differs from a pattern. None of the program's own code is run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice, pairwise, product
from typing import Any, Final, NamedTuple

from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.language.values import Multifield, Value, Values, is_false, show, truth
from clipsc_runtime.stack.deep_calls import recursive

from ..semantics import tree
from ..semantics.patterns import (
    CLASS,
    NAME,
    CheckedTerm,
    ObjectPattern,
    Pattern,
    PatternField,
    SlotPattern,
)
from ..semantics.purity import only_computes
from ..syntax.pretty import one_line

Bindings = dict[tree.Var, Value]

_MOST_SPLITS: Final = 200  # the ways tried of dividing one item's values among its `$?`s


class _MayHaveEffects(Exception):
    """To evaluate the expression might change something."""


class Difference(NamedTuple):
    """`certain` is false for a constraint that was not evaluated. `test` is the one that fails.

    `weight` ranks the near misses: a wrong field counts 2, and a failed test 1.
    """

    text: str
    certain: bool = True
    weight: int = 2
    test: tree.Node | None = None


def distance(differences: Iterable[Difference]) -> int:
    return sum(one.weight for one in differences if one.certain)


@recursive
def _value(env: Engine, node: tree.Node, bound: Bindings) -> Value:
    match node:
        case tree.Constant():
            return node.value
        case tree.Local() if node.var in bound:
            return bound[node.var]
        case tree.GlobalVariable():
            return node.variable.value
        case tree.AllOf():
            return truth(all(_value(env, one, bound) != "FALSE" for one in node.tests))
        case tree.AnyOf():
            return truth(any(_value(env, one, bound) != "FALSE" for one in node.tests))
        case tree.Negation():
            return truth(is_false(_value(env, node.test, bound)))
        # One that takes the engine may print an error. 6.3's `/` only reads a setting.
        case tree.BuiltinCall(builtin=builtin) if only_computes(builtin) and (
            builtin.name == "/" or not builtin.needs_engine
        ):
            return builtin.call(env, [_value(env, one, bound) for one in node.arguments])
    raise _MayHaveEffects


def _where(expressions: Iterable[tree.Node], bound: Bindings, but: object = None) -> str:
    """The values of the variables in some expressions."""
    known = {}
    for part in tree.walk(*expressions):
        if isinstance(part, tree.Local) and part.var in bound and part.var is not but:
            known[f"?{part.var.name}"] = bound[part.var]
        elif isinstance(part, tree.GlobalVariable):
            known[f"?*{part.variable.name}*"] = part.variable.value
    listed = ", ".join(f"{name} = {show(value)}" for name, value in known.items())
    return listed and f", where {listed}"


def failing_tests(env: Engine, tests: tree.Body, bound: Bindings) -> list[Difference]:
    """The first test that is false, or else those that may be."""
    doubts = []
    for test in tests:
        text, where = one_line(test.span), _where([test], bound)
        try:
            if is_false(_value(env, test, bound)):
                verdict = "true" if _is_folded(test) else "false"
                return [Difference(f"{text} is {verdict}{where}", True, 1, test)]
        except _MayHaveEffects:
            doubts.append(Difference(f"{text} does not hold{where}", False, 1, test))
        except Exception:  # whatever the function raises for such arguments
            return [Difference(f"{text} ends in an error{where}", True, 1, test)]
    return doubts


def _is_folded(test: tree.Node) -> bool:
    """Whether it stands for a `not` around a `test`, and has only the inner expression's text."""
    return isinstance(test, tree.Negation) and test.span == test.test.span


def _holds(env: Engine, term: CheckedTerm, value: Value, bound: Bindings) -> bool | None:
    try:
        result = _value(env, term.value, bound)
    except _MayHaveEffects:
        return None
    except Exception:  # An error in a constraint fails the match.
        return False
    return bool(result != "FALSE" if term.operator == ":" else result == value) != term.negated


def _satisfies(env: Engine, field: PatternField, value: Value, bound: Bindings) -> bool | None:
    verdict: bool | None = not field.alternatives
    for terms in field.alternatives:
        results = [_holds(env, term, value, bound) for term in terms]
        if all(results):
            return True
        if False not in results:
            verdict = None
    return verdict


def _field(
    env: Engine, field: PatternField, subject: str, value: Value, bound: Bindings
) -> Iterator[Difference]:
    own = field.binds and field.binds.var
    if own and (earlier := bound.setdefault(own, value)) != value:
        yield Difference(f"{subject} is {show(value)}, but ?{own.name} is {show(earlier)}")
    elif not (verdict := _satisfies(env, field, value, bound)):
        terms = [term.value for terms in field.alternatives for term in terms]
        wanted = one_line(field.span) + _where(terms, bound, own)
        text = f"{subject} is {show(value)}, but the pattern wants {wanted}"
        yield Difference(text, verdict is not None)


def _splits(fields: Sequence[PatternField], values: Multifield) -> Iterator[Values]:
    """The ways to give each field its value."""
    runs = sum(field.multifield for field in fields)
    spare = len(values) - len(fields) + runs
    if not runs and not spare:
        yield values
    elif runs and spare >= 0:
        for cuts in combinations_with_replacement(range(spare + 1), runs - 1):
            sizes = (end - start for start, end in pairwise((0, *cuts, spare)))
            rest = iter(values)
            yield tuple(
                tuple(islice(rest, next(sizes))) if field.multifield else next(rest)
                for field in fields
            )


def _slot(item: Any, slot: SlotPattern) -> tuple[str, Multifield]:
    """A slot's name, which is empty for an ordered fact, and its values."""
    at = slot.position
    if at is None:
        return "", item.values
    if isinstance(at, int):
        name, value = item.template.slots[at].name, item.values[at]
    else:
        name = at
        value = item.cls.name if at == CLASS else item.name if at == NAME else item.slots[at]
    return f"slot {name}", value if type(value) is tuple else (value,)


def _miscount(name: str, slot: SlotPattern, count: int) -> Difference:
    singles = sum(not field.multifield for field in slot.fields)
    wanted = f"{'at least ' * (singles < len(slot.fields))}{singles}"
    text = f"{name or 'it'} has {count} field{'s' * (count != 1)}, but the pattern wants {wanted}"
    return Difference(text, weight=2 * singles + 1)


def _in_slot(
    env: Engine,
    slot: SlotPattern,
    name: str,
    values: Multifield,
    parts: Values | None,
    bound: Bindings,
) -> list[Difference]:
    """How a slot's values differ, once they are divided into a part for each field."""
    if parts is None:
        return [_miscount(name, slot, len(values))]
    found: list[Difference] = []
    earlier = dict(bound)
    for number, (field, value) in enumerate(zip(slot.fields, parts, strict=True), 1):
        place = f"field {number}" + f" of {name}" * bool(name)
        found += _field(env, field, name if name and len(parts) == 1 else place, value, bound)
    if not found or sum(field.multifield for field in slot.fields) < 2:
        return found
    # Between two `$?`s a field has no place of its own, so no one value is to blame.
    used = [field.binds for field in slot.fields if field.binds]
    wanted = one_line(slot.fields[0].span.to(slot.fields[-1].span)) + _where(used, earlier)
    text = f"{name or 'it'} holds {show(values)}, but the pattern wants {wanted}"
    return [Difference(text, any(one.certain for one in found), distance(found))]


def differences(
    env: Engine, pattern: Pattern | ObjectPattern, tests: tree.Body, item: Any, outer: Bindings
) -> list[Difference]:
    """The least that keeps an item from satisfying a pattern and the tests that go with it."""
    slots = [(slot, *_slot(item, slot)) for slot in pattern.slots]
    choices: list[Sequence[Values | None]] = [
        list(islice(_splits(slot.fields, values), _MOST_SPLITS)) or [None]
        for slot, _, values in slots
    ]

    def under(choice: Sequence[Values | None]) -> list[Difference]:
        bound, found = dict(outer), []
        if pattern.address:
            bound[pattern.address.var] = item
        for (slot, name, values), parts in zip(slots, choice, strict=True):
            found += _in_slot(env, slot, name, values, parts, bound)
        return found if distance(found) else found + failing_tests(env, tests, bound)

    best = min(map(under, islice(product(*choices), _MOST_SPLITS)), key=distance)
    return [one for one in best if one.certain] or best
