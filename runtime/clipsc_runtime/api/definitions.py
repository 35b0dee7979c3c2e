"""What the Python forms of all constructs share."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self

from .calls import raising
from .conversion import Symbol, to_python
from .errors import refusal
from .handles import Handle
from .turns import taking_turns

if TYPE_CHECKING:
    from ..engine.engine import Engine


class Named(Handle):
    """Stands for whatever has its name just now, so that it follows a redefinition."""

    __slots__ = ()
    _kind: ClassVar[str]

    def __init__(self, env: Engine, thing: Any) -> None:
        self._env = env
        self._thing = thing

    def _key(self) -> Hashable:
        return self._thing.module.name, self._thing.name

    def _look_up(self) -> Any:
        module = self._env.catalog.modules.get(self._thing.module.name)
        return module and module.tables[self._kind].get(self._thing.name)

    def _move(self, env: Engine, counterparts: dict[Any, Any]) -> None:
        self._env = env
        self._thing = self._look_up() or self._thing

    def _present(self) -> Any:
        found = self._look_up()
        if found is None:
            raise refusal("PRNTUTIL1", f"{self._kind} `{self._thing.name}` is no longer defined")
        return found

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Named) or type(other) is not type(self):
            return NotImplemented
        return other._env is self._env and other._key() == self._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        return " ".join((self._present().text or "").split())

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self}"

    @property
    def name(self) -> str:
        """The name, without a module."""
        return str(self._thing.name)


@taking_turns("_env")
class Module(Named):
    """A defmodule."""

    __slots__ = ()
    _kind = "defmodule"

    def _key(self) -> Hashable:
        return self.name

    def _look_up(self) -> Any:
        return self._env.catalog.modules.get(self.name)


@taking_turns("_env")
class Definition(Named):
    """A construct that a module holds."""

    __slots__ = ()

    @classmethod
    def _all(cls, env: Engine) -> Iterator[Self]:
        return iter([cls(env, one) for one in env.catalog.current.tables[cls._kind].values()])

    @classmethod
    def _find(cls, env: Engine, name: str) -> Self:
        found = env.catalog.look_up(cls._kind, name)
        if found is None:
            raise LookupError(f"there is no {cls._kind} `{name}`")
        return cls(env, found)

    @property
    def module(self) -> Module:
        """The module that defines it."""
        return Module(self._env, self._present().module)

    @property
    def deletable(self) -> bool:
        """Whether `undefine` would succeed, since nothing uses it."""
        from ..operations.construct_removal import is_needed

        return not is_needed(self._env, self._present())

    def undefine(self) -> None:
        """Remove it from the environment, or raise CLIPSError if it is in use."""
        name = self._present().full_name
        with raising(self._env):
            self._env.builtins[f"un{self._kind}"].function(self._env, name)


@taking_turns("_env")
class Traceable(Named):
    """A construct that one item of `watch` traces."""

    __slots__ = ()
    _item: ClassVar[str]

    @property
    def watch(self) -> bool:
        """Whether it is traced."""
        return bool(self._present().watched)

    @watch.setter
    def watch(self, flag: bool) -> None:
        set_watch(self, self._item, flag)


class SlotFacets:
    """What the slots of templates and of classes both tell."""

    __slots__ = ()

    def _ask(self, question: str) -> Any:
        """The answer of the built-in function for slots whose name ends with `question`."""
        raise NotImplementedError

    @property
    def types(self) -> tuple[Symbol, ...]:
        """The names of the types that it takes."""
        return tuple(self._ask("types"))

    @property
    def range(self) -> Any:
        """The least and the greatest number that it takes, or the symbol FALSE if it takes none."""
        return self._ask("range")

    @property
    def cardinality(self) -> tuple[Any, ...]:
        """The fewest and the most values of a multislot. It is empty for a single slot."""
        return tuple(self._ask("cardinality"))

    @property
    def default_value(self) -> Any:
        """Its default, which is worked out now if it is dynamic, or the symbol ?NONE."""
        return self._ask("default-value")

    @property
    def allowed_values(self) -> Any:
        """The values that it lists as allowed, or the symbol FALSE if it lists none."""
        return self._ask("allowed-values")


def ask(env: Engine, function: str, *names: str) -> Any:
    """Call a built-in function that describes a construct."""
    with raising(env):
        answer = env.builtins[function].function(env, *names)
    return answer if type(answer) is bool else to_python(env, answer)


def set_watch(named: Named, item: str, flag: bool) -> None:
    from ..watching.tracing import watch

    watch(named._env, item, bool(flag), [named._present()])


def own(env: Engine, named: Named, kind: type[Named]) -> Any:
    """The construct that an argument stands for, once it is known to be of this environment."""
    if not isinstance(named, kind):
        raise TypeError(f"expected a {kind.__name__}, but got {type(named).__name__}")
    if named._env is not env:
        raise ValueError(f"{named._kind} `{named.name}` belongs to another environment")
    return named._present()


def fingerprint(content: list[Any]) -> int:
    """Tells whether something has changed between two looks, at no cost to those who change it."""
    return hash(repr(content)) if content else 0
