"""The program of the `experta` section, as experta's users would write it."""

import collections
import collections.abc
import importlib
from collections.abc import Iterator
from typing import Any, Final

NODES: Final = 100


class Environment:
    """experta's engine, with as much of clipspy's interface as the benchmark uses."""

    def __init__(self) -> None:
        # experta pins a frozendict that needs this name, which Python 3.10 removed.
        vars(collections).setdefault("Mapping", collections.abc.Mapping)
        experta = importlib.import_module("experta")
        rule, match = experta.Rule, experta.MATCH
        edge, reach = (type(name, (experta.Fact,), {}) for name in ("edge", "reach"))

        def build_graph(engine: Any) -> None:
            self._fired += 1
            for node in range(1, NODES + 1):
                engine.declare(edge(start=node, end=node + 1))
                if node % 7 == 0:
                    engine.declare(edge(start=node, end=node + 3))

        def connect(engine: Any, a: int, c: int) -> None:
            self._fired += 1
            engine.declare(reach(start=a, end=c))

        def step(engine: Any, a: int, b: int, c: int) -> None:
            connect(engine, a, c)

        path = reach(start=match.a, end=match.b), edge(start=match.b, end=match.c)
        rules = {
            "build_graph": rule()(build_graph),
            "direct": rule(edge(start=match.a, end=match.c))(connect),
            "step": rule(*path)(step),
        }
        self._engine = type("Closure", (experta.KnowledgeEngine,), rules)()
        self._templates, self._fired = (edge, reach), 0

    def reset(self) -> None:
        self._engine.reset()

    def run(self) -> int:
        self._fired = 0
        self._engine.run()
        return self._fired

    def facts(self) -> Iterator[str]:
        """The facts as CLIPS prints them, less experta's `InitialFact`."""
        for fact in self._engine.facts.values():
            if type(fact) in self._templates:
                yield f"({type(fact).__name__} (start {fact['start']}) (end {fact['end']}))"
