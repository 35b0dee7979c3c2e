"""An environment's constructs as data: the steps that define them again, in their order."""

from __future__ import annotations

from itertools import islice, takewhile
from typing import Any, Final, NamedTuple

from ..constructs.catalog import Catalog, Construct, Module
from ..constructs.definitions import Function, Global, Template
from ..generics.dispatch import Generic, Method
from ..language.dialects import Dialect
from ..language.errors import ClipsError
from ..language.scanner import scan
from ..objects.classes import Class
from ..operations.construct_kinds import KINDS, forward_declaration, procedures
from .shallow_json import read_json

FORMAT: Final = "clipsc constructs"
VERSION: Final = 1
_C_ENGINE_MARK: Final = b"\x01\x02\x03\x04CLIPS"


class LoadStep(NamedTuple):
    """The `source` of one construct, or else the `relation` of ordered facts, as MODULE::name."""

    source: str = ""
    relation: str = ""
    sequence_operator: bool = False
    conservative: bool = False


def _placeholder(variable: Global) -> LoadStep:
    return LoadStep(f"(defglobal {variable.module.name} ?*{variable.name}* = nil)")


def _places(module: Module) -> list[LoadStep]:
    """What keeps a module's globals in their order, where one of them was defined again."""
    variables = list(module.tables[Global.kind].values())
    in_order = variables == sorted(variables, key=lambda variable: variable.serial)
    return [] if in_order else list(map(_placeholder, variables))


def _senior(method: Method) -> list[Method]:
    """The methods that were defined before this one first was, in that order."""
    methods = sorted(method.generic.methods, key=lambda one: one.seniority)
    return methods[: methods.index(method)]


def follows_gap(method: Method) -> bool:
    """Whether a method has another index than it would be given after its seniors."""
    return method.index != 1 + max((one.index for one in _senior(method)), default=0)


def _with_index(method: Method, source: str) -> str:
    """A method's source, with its index if the removal of another has left a gap before that."""
    _, _, name, following = islice(scan(source), 4)
    if not follows_gap(method) or type(following.value) is int:
        return source
    return f"{source[: name.end]} {method.index}{source[name.end :]}"


def step_of(item: LoadStep | Construct | Module) -> LoadStep:
    """The step for a part of an `order`."""
    if isinstance(item, LoadStep):
        return item
    assert item.origin is not None
    source = item.origin.source()
    text = _with_index(item, source) if isinstance(item, Method) else source
    return LoadStep(text, "", item.origin.sequence_operator, item.origin.conservative)


def steps(catalog: Catalog) -> list[LoadStep]:
    """How to define a catalog's constructs again."""
    return list(map(step_of, order(catalog)))


def order(catalog: Catalog) -> list[LoadStep | Construct | Module]:
    """What has an origin, and the steps between. The order of rules decides the firing order.

    A construct that was replaced after its first use comes early as well as in its own place.
    """
    found: list[LoadStep | Construct | Module] = []
    begun: set[Construct | Module] = set()
    declared: set[Construct | Module] = set()
    places = {module: _places(module) for module in catalog.modules.values()}

    def needs(item: Construct | Module) -> list[Construct]:
        if isinstance(item, Construct):
            owner = getattr(item, "cls", None) or getattr(item, "generic", None)
            needed = (*filter(None, [owner]), *getattr(item, "superclasses", ()), *item.uses)
            return [used for used in needed if used.name in used.module.tables[used.kind]]
        named = ((port, catalog.modules[port.module or ""]) for port in item.imports)
        return [
            construct
            for port, module in named
            if port.kind and port.name
            for construct in catalog.visible(port.kind, port.name, module)
        ]

    def add_older(item: Construct) -> None:
        """Templates and classes are defined only once, so an early one brings those before it."""
        if isinstance(item, Template | Class):
            table = item.module.tables[item.kind]
            for older in takewhile(lambda one: one is not item, table.values()):
                if older not in begun and declared.issuperset(needs(older)):
                    add(older)

    def add_modules(item: Construct) -> None:
        """An early construct brings its module and those that it uses, in their order."""
        homes = (one.module.serial for one in (item, *item.uses))
        last = max((serial for serial in homes if serial < item.serial), default=0)
        for module in sorted(catalog.modules.values(), key=lambda module: module.serial):
            if module not in begun and module.serial <= last:
                add(module)

    def add(item: Construct | Module) -> None:
        if isinstance(item, Construct):
            add_modules(item)
        begun.add(item)
        if isinstance(item, Global):
            found.extend(places.pop(item.module, ()))
        for needed in needs(item):
            if needed not in begun:
                add_older(needed)
                add(needed)
            elif needed not in declared and isinstance(needed, Function):  # they need each other
                found.append(LoadStep(forward_declaration(needed)))
            elif needed not in declared and isinstance(needed, Global):
                found.append(_placeholder(needed))
            declared.add(needed)
        declared.add(item)
        for senior in _senior(item) if isinstance(item, Method) else ():
            if senior.origin is not None and senior not in begun:
                add(senior)
        if item.origin is not None:
            found.append(item)
        elif isinstance(item, Template) and item.implied:
            found.append(LoadStep(relation=item.full_name))
        elif isinstance(item, Generic):  # one that its first method brought with it
            found.append(LoadStep(f"(defgeneric {item.full_name})"))

    items: list[Construct | Module] = list(catalog.modules.values())
    items += [one for kind in KINDS.values() for one in catalog.every(kind.construct)]
    items += [one for one in procedures(catalog) if one.origin]
    for item in sorted(items, key=lambda item: item.serial):
        if item not in begun or not isinstance(item, Template | Class | Module):
            add(item)
    return found


def encode(catalog: Catalog) -> bytes:
    """The image that `bsave` writes."""
    import json

    entries = [
        {name: value for name, value in step._asdict().items() if value} for step in steps(catalog)
    ]
    image = {"format": FORMAT, "version": VERSION, "dialect": catalog.dialect.name}
    return json.dumps({**image, "constructs": entries}, indent=1).encode() + b"\n"


def decode(content: bytes, name: str, dialect: Dialect) -> list[LoadStep]:
    """The steps of the image in the file `name`, or raise the reason why there are none."""
    if content.startswith(_C_ENGINE_MARK):
        raise ClipsError(
            "BLOAD2",
            f"`{name}` is a binary image of the C engine, which only that engine can read;"
            " load the .clp files that it was made from, and `bsave` them here",
        )
    try:
        image: Any = read_json(content)
    except ValueError:
        image = None
    if not isinstance(image, dict) or image.get("format") != FORMAT:
        raise ClipsError("BLOAD2", f"`{name}` is not a file that `bsave` wrote, or it is cut short")
    if image.get("version") != VERSION:
        message = f"`{name}` has version {image.get('version')} of the format"
        raise ClipsError("BLOAD3", f"{message}, and this clipsc reads version {VERSION}")
    if image.get("dialect") != dialect.name:
        message = f"`{name}` is in dialect {image.get('dialect')}"
        raise ClipsError("BLOAD3", f"{message}, and this environment in {dialect.name}")
    try:
        found = [LoadStep(**entry) for entry in image["constructs"]]
        if all(tuple(map(type, step)) == (str, str, bool, bool) for step in found):
            return found
    except (KeyError, TypeError):
        pass
    raise ClipsError("BLOAD2", f"the list of constructs in `{name}` is damaged")
