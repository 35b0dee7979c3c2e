"""Which joins the rules share, and in what order the network feeds its parts.

Both depend on when each rule was added and on rules that have been removed since, so the same
constructs do not always give the same layout.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

from ..constructs.definitions import Rule, Template
from ..kernel import AlphaMemory, AlphaNode, Node
from ..network.declarations import RESULTS, TERMINAL
from ..network.joins import empty, memory_of
from ..network.lazy import Gate
from ..network.linking import Addition
from ..network.siblings import children, reorder
from ..objects.alpha import Fork, PatternMemory, Routes
from ..stack.deep_calls import recursive
from .envelope import numbered, require, typed

if TYPE_CHECKING:
    from ..constructs.catalog import Catalog
    from ..engine.engine import Engine

# A rule's name, a branch, and a position in it, followed by one for each group that is entered.
Place: TypeAlias = tuple[Any, ...]


@recursive
def _along(last: Node, start: Node | None, prefix: Place) -> list[tuple[Place, Node]]:
    nodes, found = [last], []
    while (parent := nodes[-1].parent) is not start and parent is not None:
        nodes.append(parent)
    for position, node in enumerate(reversed(nodes)):
        if node.group is not None:
            found += _along(node.group, node.parent, (*prefix, position))
        found.append(((*prefix, position), node))
    return found


def places(catalog: Catalog) -> dict[Place, Node]:
    """The node at each place of each rule, after those that feed it."""
    found: dict[Place, Node] = {}
    for rule in catalog.every(Rule):
        for branch, terminal in enumerate(rule.branches):
            found.update(_along(terminal, None, (rule.full_name, branch)))
    return found


def _tree(root: Any) -> list[Any]:
    """The steps of a tree of tests, in the order in which an item visits them."""
    steps, waiting = [], [root]
    while waiting:
        steps.append(step := waiting.pop())
        waiting += reversed(step.children) if type(step) is Fork else step.children.values()
    return steps


def _roots(catalog: Catalog, nodes: list[Node]) -> list[AlphaNode | Fork]:
    roots: list[AlphaNode | Fork] = [template.facts.tests for template in catalog.every(Template)]
    fork = next((one.memory.fork for one in nodes if type(one.memory) is PatternMemory), None)
    while fork is not None and fork.parent is not None:
        fork = fork.parent
    return roots if fork is None else [*roots, fork]


def _own_memories(step: AlphaNode | Fork) -> list[Any]:
    return step.memories if isinstance(step, Fork) else [step.memory] * (step.memory is not None)


def _class_names(memory: AlphaMemory | None) -> list[str]:
    return sorted(cls.full_name for cls in getattr(memory, "classes", ()))


class NetworkLayout:
    """An environment's joins and memories, numbered."""

    def __init__(self, env: Engine) -> None:
        self.places: dict[Node, list[Place]] = {one: [] for one in env.network.first_joins.values()}
        for place, node in places(env.catalog).items():
            self.places.setdefault(node, []).append(place)
        self.nodes = list(self.places)
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        steps = (step for root in _roots(env.catalog, self.nodes) for step in _tree(root))
        self.memories = [memory for step in steps for memory in _own_memories(step)]
        self.memories += [node.memory for node in self.nodes if node.group is not None]

    def join_row(self, node: Node) -> dict[str, Any]:
        return {
            "places": self.places[node],
            "feeds": [self.numbers[one] for one in children(node)],
            "shared": node.is_join and node.shared_in.get(node.key) is node,
            "supports": node.support is not None,
        }

    def memory_row(self, memory: AlphaMemory) -> dict[str, Any]:
        feeds = [self.numbers[one] for one in memory.joins]
        return {"feeds": feeds, "classes": _class_names(memory)}


def _condition(node: Node) -> tuple[Any, ...]:
    """What two nodes with the same parent must agree on, to be one."""
    if node.kind in (RESULTS, TERMINAL):
        return node.kind, node.rule
    return node.kind, node.declared.key, None if node.group else node.memory


class SavedLayout:
    """The layout in a state, checked against the rules. `models` has a like node for each join."""

    def __init__(self, env: Engine, joins: list[Any], memories: list[Any]) -> None:
        self.env, self.joins, self.memories = env, joins, memories
        self.present = places(env.catalog)
        self.numbers = {tuple(at): n for n, join in enumerate(joins) for at in join["places"]}
        require(self.numbers.keys() == self.present.keys())
        require(len(self.numbers) == sum(len(join["places"]) for join in joins))
        self.models = [self.present[tuple(join["places"][0])] for join in joins]
        self.parents = [self._parent(join["places"][0]) for join in joins]
        self.groups = [self._group(join["places"][0]) for join in joins]
        successors: dict[int | None, list[int]] = {}
        fed: dict[Any, list[int]] = {}  # by memory, or by the number of a group's join
        for number, (join, model) in enumerate(zip(joins, self.models, strict=True)):
            for place in join["places"]:
                require(_condition(self.present[tuple(place)]) == _condition(model))
                require(self._parent(place) == self.parents[number])
                require(self._group(place) == self.groups[number])
            require(model.kind != TERMINAL or len(join["places"]) == 1)
            typed(join["shared"], bool), typed(join["supports"], bool)
            successors.setdefault(self.parents[number], []).append(number)
            if model.memory is not None and model.kind != RESULTS:
                fed.setdefault(number if model.group else model.memory, []).append(number)
        for number, join in enumerate(joins):
            require(_sorted_numbers(join["feeds"]) == successors.get(number, []))
        self._check_memories(fed)

    def _check_memories(self, fed: dict[Any, list[int]]) -> None:
        """A state may have several memories for object patterns that would now share one.

        Earlier releases kept a pattern with an `is-a` apart from one for the same classes without.
        """
        self.parted: list[list[int]] = []  # the joins of each such memory but the first
        saved: dict[Any, list[int]] = {}
        for memory in self.memories:
            model, feeds = self.model_of(memory), _sorted_numbers(memory["feeds"])
            require(memory["classes"] == _class_names(model.memory))
            key = memory["feeds"][0] if model.group else model.memory
            if key in saved:
                require(type(key) is PatternMemory)
                self.parted.append(feeds)
            saved[key] = sorted(saved.get(key, []) + feeds)
        require(saved == fed)

    def model_of(self, memory: dict[str, Any]) -> Node:
        """A node like those that a saved memory feeds."""
        return numbered(self.models, memory["feeds"][0])

    def _parent(self, place: Place) -> int | None:
        while len(place) > 3 and place[-1] == 0:
            place = place[:-1]
        return self.numbers[*place[:-1], place[-1] - 1] if place[-1] else None

    def _group(self, place: Place) -> int | None:
        node = self.present[tuple(place)]
        return self.numbers[*place, len(node.declared.group)] if node.group else None

    def install(self) -> list[Node]:
        """Empty the network, give it this layout, and give its nodes by number."""
        for node in self.present.values():
            empty(node)
        same = len(set(self.models)) == len(self.models) == len(set(self.present.values()))
        nodes = self.models if same and not self.parted else self._link_again()
        network = self.env.network
        network.first_joins.clear()
        network.later_joins.clear()
        for node, join in zip(nodes, self.joins, strict=True):
            node.shared_in = network.first_joins if node.parent is None else network.later_joins
            if join["shared"] or node.parent is None:
                node.shared_in[node.key] = node
            node.support = self.env.memory.support if join["supports"] else None
            reorder(node, [nodes[number] for number in join["feeds"]])
        ranks: dict[AlphaMemory, int] = {}
        for rank, row in enumerate(self.memories):
            joins = [nodes[number] for number in row["feeds"]]
            memory = memory_of(joins[0])
            memory.joins[:], ranks[memory] = joins, rank
            memory.review()
        for root in _roots(self.env.catalog, nodes):
            _order_tests(root, ranks)
        return nodes

    def _link_again(self) -> list[Node]:
        """Make new joins, shared as the saved ones were, over the same alpha memories."""
        env = self.env
        addition = Addition(env.network)
        addition.has_objects = env.cool is not None
        memories: list[Any] = [model.memory for model in self.models]
        for feeds in self.parted:
            like = memories[feeds[0]]
            own = PatternMemory(like.fork, like.classes, like.slots, like.steps)
            for number in feeds:
                memories[number] = own
        made: dict[int | None, Any] = {None: None}
        for place in self.present:
            number = self.numbers[place]
            model, group = self.models[number], self.groups[number]
            if number in made or model.kind == RESULTS:
                continue
            parent = made[self.parents[number]]
            if model.kind == TERMINAL:
                terminal = made[number] = addition.end_branch(model.declared, parent)
                terminal.rule, model.rule.branches[place[1]] = model.rule, terminal
                env.agenda.connect(model.rule, [terminal])
                if model.declared.gated:
                    Gate(env, terminal)
                continue
            right = memories[number] if group is None else made[self.parents[group]]
            key = (*model.key[:2], right, parent) if type(model.key) is tuple else object()
            made[number] = addition.create(model.declared, key, parent, right)
            if group is not None:
                made[group] = made[number].group
        return [made[number] for number in range(len(self.models))]


def _sorted_numbers(numbers: list[Any]) -> list[int]:
    return sorted(typed(number, int) for number in numbers)


def _order_tests(root: AlphaNode | Fork, ranks: dict[AlphaMemory, int]) -> None:
    """Make an item come to the memories in the order of their ranks."""
    first: dict[Any, int] = {}
    below: list[Any]
    for step in reversed(_tree(root)):
        if isinstance(step, Fork):
            below = step.children
            below.sort(key=first.__getitem__)
            step.memories.sort(key=ranks.__getitem__)
            for cls in {cls for memory in step.memories for cls in memory.classes}:
                cls.alpha = Routes(*cls.alpha.memories)
        else:
            below = sorted(step.children.values(), key=first.__getitem__)
            step.children = {child.step.key: child for child in reversed(below)}
            if not step.selects:
                reorder(step, below)
        own = [ranks[one] for one in _own_memories(step)]
        first[step] = min([first[child] for child in below] + own, default=0)
