"""Files of instances: as text, which CLIPS reads and writes too, and in clipsc's exact format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ..constructs.definitions import REQUIRED
from ..formats.fact_text import NotData
from ..formats.saved_values import name_text, revived, slot_text
from ..io.decoding import decode
from ..io.whole_files import read_file, write_file
from ..language.declarations import Family
from ..language.errors import ClipsError, Halted
from ..language.values import Lexeme, Value, Values, string, text_of
from .fact_files import report_not_data

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class
    from ..objects.instances import Instance

builtin = Family("instance_files")


def load_counting(env: Engine, file: Value, make_all: Callable[[str], Iterator[object]]) -> int:
    """Count the instances that are made of a file's content, until one fails."""
    name, count = text_of(file), -1
    try:
        made = make_all(name)
        count = 0
        for _ in made:
            if env.pulse.due:
                env.pulse.check()
            count += 1
        return count
    except Exception as error:
        env.fail(error)
    raise ClipsError("INSFILE1", f"`{name}` could not be loaded to its end", count)


def _revived_override(env: Engine, cls: Class, override: Values) -> Values:
    name, *values = override
    slot = cls.slots.get(text_of(name))
    return (name, *[revived(env, slot.slot, value) for value in values]) if slot else override


def made_from_text(env: Engine, name: str, text: str, sends: bool) -> Iterator[object]:
    """Make the instances of a text, one at each step. `sends` says whether by messages."""
    from ..formats.instance_text import read_instances
    from ..objects.classes import Class
    from ..objects.making import Initialization

    store = env.objects.store
    try:
        for written in read_instances(text):
            cls = env.catalog.find(Class, written.cls)
            if cls is None:
                raise NotData("PRNTUTIL1", f"there is no class `{written.cls}`", written.offset)
            own_name = store.new_name() if written.name is None else written.name
            overrides: Iterable[Values] = written.overrides
            if env.memory.checks_constraints:
                overrides = map(partial(_revived_override, env, cls), overrides)
            yield Initialization(store, own_name, cls, sends=sends).give(overrides)
    except NotData as error:
        report_not_data(env, error, name, text)
        raise Halted() from None


def _load_text(env: Engine, file: Value, sends: bool) -> int:
    try:
        content = env.routers.host.read(text_of(file))
    except OSError as error:
        message = f"cannot read `{text_of(file)}`: {error.strerror}"
        raise ClipsError("INSFILE1", message, -1) from None
    return load_counting(
        env,
        file,
        lambda name: made_from_text(env, name, decode(content, name, env.code_page), sends),
    )


@builtin("load-instances", "lexeme", "integer")
def load_instances(env: Engine, file: Lexeme) -> int:
    """Make the instances of a file as `make-instance` does, and give how many, or -1."""
    return _load_text(env, file, sends=True)


@builtin("restore-instances", "lexeme", "integer")
def restore_instances(env: Engine, file: Lexeme) -> int:
    """As `load-instances`, but without any message."""
    return _load_text(env, file, sends=False)


def _restore(env: Engine, name: str, class_name: str, values: dict[str, Value]) -> Instance | None:
    from ..objects.classes import Class
    from ..objects.making import build

    store, cls = env.objects.store, env.catalog.find(Class, class_name)
    if cls is not None and list(values) != list(cls.slots):
        message = f"the slots of class `{class_name}` have changed since [{name}] was saved"
        raise ClipsError("INSFILE4", message)
    instance = build(store, name, cls or class_name)
    if instance is not None:
        try:
            for slot in instance.cls.slots.values():
                value = values[slot.name]
                checked = env.memory.checks_constraints
                store.put(instance, slot, revived(env, slot.slot, value) if checked else value)
        except ClipsError:
            store.delete(instance)
            raise
    return instance


@builtin("bload-instances", "lexeme", "integer")
def bload_instances(env: Engine, file: Lexeme) -> int:
    """Make the instances that `bsave-instances` wrote, and give how many there were, or -1."""
    from ..formats.instance_image import read_image

    def make_all(name: str) -> Iterator[object]:
        content = read_file(env, name)
        if content is None:
            raise Halted()
        return (_restore(env, *saved) for saved in read_image(content, name))

    return load_counting(env, file, make_all)


def _chosen_classes(env: Engine, local: bool, names: tuple[str, ...]) -> list[Class]:
    from ..objects.classes import Class

    inherit = len(names) > 1 and names[0] == "inherit"
    own = env.catalog.current.tables[Class.kind]
    chosen: list[Class] = []
    for name in names[inherit:]:
        cls = own.get(name) if local else env.catalog.find(Class, name)
        if cls is None or (cls.abstract and not inherit):
            wanted = f"{'local' if local else 'visible'}{' concrete' * (not inherit)} class"
            raise ClipsError("ARGACCES2", f"there is no {wanted} `{name}`", -1)
        for other in chosen:
            if cls is other or (inherit and (cls in other.precedence or other in cls.precedence)):
                message = f"class `{name}` would repeat instances of `{other.name}`"
                raise ClipsError("ARGACCES2", message, -1)
        chosen.append(cls)
    if inherit:
        return list(dict.fromkeys(below for cls in chosen for below in cls.descendants()))
    return chosen


def _save(
    env: Engine,
    file: Value,
    scope: str,
    names: tuple[str, ...],
    encode: Callable[[list[Instance]], bytes],
) -> int:
    if scope not in ("local", "visible"):
        message = f"instances to save are local or visible, but not `{scope}`"
        raise ClipsError("ARGACCES2", message, 0)
    catalog, local = env.catalog, scope == "local"
    instances = env.objects.store.in_scope()
    if names:
        classes = filter(catalog.sees, _chosen_classes(env, local, names))
        instances = [instance for cls in classes for instance in cls.instances]
    if local:
        instances = [instance for instance in instances if instance.cls.module is catalog.current]
    if not write_file(env, text_of(file), encode(instances)):
        raise Halted(-1)
    return len(instances)


def _instance_text(instance: Instance) -> str:
    lines = [f"{name_text(instance.name)} of {instance.cls.name}"]
    for name, value in instance.slots.items():
        slot = instance.cls.slots[name].slot
        # To `restore-instances`, a slot without values asks for its default.
        lacks_default = value == () and slot.default_kind == REQUIRED
        lines.append(f"({name} (create$))" if lacks_default else slot_text(slot, value))
    return "(" + "\n   ".join(lines) + ")\n\n"


def _as_text(instances: list[Instance]) -> bytes:
    return string("".join(map(_instance_text, instances)))


@builtin("save-instances", "lexeme symbol*", "integer")
def save_instances(env: Engine, file: Lexeme, scope: str = "local", *classes: str) -> int:
    """Write the `local` or `visible` instances, of all classes or some, and give how many."""
    return _save(env, file, scope, classes, _as_text)


@builtin("bsave-instances", "lexeme symbol*", "integer")
def bsave_instances(env: Engine, file: Lexeme, scope: str = "local", *classes: str) -> int:
    """As `save-instances`, but in a format that keeps every digit of a float."""
    from ..formats.instance_image import write_image

    return _save(env, file, scope, classes, write_image)
