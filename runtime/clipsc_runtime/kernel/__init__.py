"""The bookkeeping of the Rete network and the agenda, which is most of what a rule costs.

These files are in Cython's pure Python mode. `tools/kernel_build.py` compiles them into the one
module `_compiled`; without that, they run as they are. Import their names only from here.
Firing order follows from the order of every list in them; docs/firing-order.md states the law.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .form import compiled_module

__all__ = [
    "AlphaMemory", "AlphaNode", "Comparison", "Entry", "Fact", "FactMemory", "FactTable", "Field",
    "FiringLoop", "HasFacts", "HasModule", "Item", "JoinIndex", "Level", "Match", "Matched", "Node",
    "Pace", "Route", "Serials", "SlotAccess", "Slotted", "Support", "Test", "act", "ancestor",
    "any_of", "block", "cut", "end_of_run", "enter", "extend", "fact_text", "feed", "file_entry",
    "key_of_match", "lex_rank", "mea_rank", "members", "new_fact", "new_match", "number_of",
    "partners", "release", "remove", "take_entries", "withdraw",
]  # fmt: skip

_module = compiled_module()
compiled = _module is not None

if TYPE_CHECKING or not compiled:
    from .alpha import enter
    from .comparisons import Comparison, Field, Test, any_of
    from .facts import Fact, FactTable, HasFacts, Item, fact_text, new_fact, take_entries
    from .firing import FiringLoop, HasModule, act
    from .join_index import JoinIndex
    from .joins import cut, extend, feed, key_of_match, partners, remove, withdraw
    from .levels import Level, Serials, lex_rank, mea_rank
    from .matches import Entry, Match, Matched, ancestor, block, file_entry, new_match, release
    from .members import members
    from .memory import FactMemory
    from .nodes import AlphaMemory, AlphaNode, Node, Pace
    from .slots import Route, SlotAccess, Slotted
    from .support import Support
    from .values import end_of_run, number_of
else:
    globals().update({name: getattr(_module, name) for name in __all__})
