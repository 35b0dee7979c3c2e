"""How Python's handles on facts, instances and constructs are copied, and why none is pickled."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self

if TYPE_CHECKING:
    from ..engine.engine import Engine


class Handle:
    """Stands for something in an environment.

    A copy stands for the same thing. But if one `deepcopy` takes the environment too, in
    whichever order, it stands for the counterpart in the new environment.
    """

    __slots__ = ("_env", "_thing")
    _env: Engine
    _thing: Any
    _instead: ClassVar[str] = "its `name`, or its text as `str` gives it"  # of a pickle

    def __reduce__(self) -> NoReturn:
        problem = f"cannot pickle this {type(self).__name__}, which is part of its environment"
        raise TypeError(f"{problem}: send {self._instead}, or the whole environment")

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        for cls in type(self).__mro__:
            for name in vars(cls).get("__slots__", ()):
                setattr(twin, name, getattr(self, name))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = self.__copy__()
        CopiedHandles.of(self._env, memo).add(twin)
        return twin

    def _move(self, env: Engine, counterparts: dict[Any, Any]) -> None:
        """Go over to a copy of the environment. A handle on what is gone stays where it is."""
        if self._thing in counterparts:
            self._env, self._thing = env, counterparts[self._thing]


class CopiedHandles:
    """The handles that one `deepcopy` has made for an environment, which it may copy too."""

    def __init__(self, source: Engine) -> None:
        self._source = source
        self._target: Engine | None = None
        self._waiting: list[Handle] = []
        self._counterparts: dict[Any, Any] = {}

    @classmethod
    def of(cls, source: Engine, memo: dict[Any, Any]) -> CopiedHandles:
        move: CopiedHandles = memo.setdefault((cls, id(source)), cls(source))
        return move

    def add(self, handle: Handle) -> None:
        if self._target is None:
            self._waiting.append(handle)
            return
        if not self._counterparts:
            pairs = zip(_contents(self._source), _contents(self._target), strict=False)
            self._counterparts = dict(pairs)
        handle._move(self._target, self._counterparts)

    def arrive(self, target: Engine) -> None:
        """The copy of the environment is complete."""
        self._target = target
        for handle in self._waiting:
            self.add(handle)


def _contents(env: Engine) -> list[Any]:
    """What is not found by name, in the order that a copy keeps.

    Instances come last, since 6.30's `initial-object` may be made in only one of the two so far.
    """
    instances = env.objects.store.all() if env.cool else []
    modules = sorted(env.catalog.modules.values(), key=lambda module: module.name)
    activations = [match for module in modules for match in env.agenda.activations(module)]
    return [*env.memory.facts(), *activations, *instances]
