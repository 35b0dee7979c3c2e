"""The Rete network that generated tests and joins are linked into.

Firing order follows from the order of every list here; docs/firing-order.md states the law.
"""
