"""Lazy matching trusts only what a node declares."""

from clipsc.network.laziness import is_quiet
from clipsc.semantics import tree
from clipsc.semantics.purity import Effect
from clipsc.syntax.records import record


def test_a_node_that_declares_nothing_is_not_harmless():
    @record
    class Derived(tree.Constant):
        pass

    Derived.__module__ = tree.__name__
    assert is_quiet((tree.Constant(None, 1),))
    assert not is_quiet((tree.Progn(None, (Derived(None, 1),)),))


def test_a_node_is_as_harmless_as_it_declares_wherever_it_is_defined():
    @record
    class Elsewhere(tree.Node):
        own_effect = Effect.STATE

    assert is_quiet((Elsewhere(None),))
