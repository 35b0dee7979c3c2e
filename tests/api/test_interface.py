"""Every public name and signature of clipspy is in clipsc too."""

import enum
import inspect

import clips
import pytest

import clipsc

PROGRAM = [
    "(deftemplate point (slot x))",
    "(deffacts start (point) (ordered 1))",
    "(defglobal ?*limit* = 1)",
    "(deffunction twice (?x) (* 2 ?x))",
    "(defmethod area ((?x NUMBER)) ?x)",
    "(defclass SHAPE (is-a USER) (slot size))",
    "(definstances shapes (square of SHAPE))",
    "(defrule look (point) =>)",
]

# How to come by an object of each class, since most of them are not exported.
SPECIMENS = {
    "Environment": lambda env: env,
    "TemplateFact": lambda env: next(env.facts()),
    "ImpliedFact": lambda env: list(env.facts())[1],
    "Template": lambda env: env.find_template("point"),
    "TemplateSlot": lambda env: env.find_template("point").slots[0],
    "DefinedFacts": lambda env: env.find_defined_facts("start"),
    "Rule": lambda env: env.find_rule("look"),
    "Activation": lambda env: next(env.activations()),
    "Module": lambda env: env.current_module,
    "Global": lambda env: env.find_global("limit"),
    "Function": lambda env: env.find_function("twice"),
    "Generic": lambda env: env.find_generic("area"),
    "Method": lambda env: next(env.find_generic("area").methods()),
    "Class": lambda env: env.find_class("SHAPE"),
    "ClassSlot": lambda env: next(env.find_class("SHAPE").slots()),
    "MessageHandler": lambda env: next(env.find_class("SHAPE").message_handlers()),
    "Instance": lambda env: next(env.instances()),
    "DefinedInstances": lambda env: env.find_defined_instances("shapes"),
}
# Their members are those of clipspy's Environment.
NAMESPACES = [
    clips.facts.Facts,
    clips.agenda.Agenda,
    clips.classes.Classes,
    clips.modules.Modules,
    clips.functions.Functions,
    clips.routers.Routers,
]
PROTOCOLS = {"__call__", "__iter__", "__len__", "__getitem__", "__eq__", "__hash__", "__repr__"}


@pytest.fixture(scope="module")
def environments():
    both = clips.Environment(), clipsc.Environment()
    for env in both:
        for construct in PROGRAM:
            env.build(construct)
        env.reset()
    return both


def members(*classes):
    return {
        name: member
        for cls in classes
        for owner in reversed(cls.__mro__[:-1])
        for name, member in vars(owner).items()
        if not name.startswith("_") or name in PROTOCOLS
    }


def parameters(function):
    return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]


def same_signature(theirs, ours):
    """Ours may go on with optional parameters."""
    wanted, found = parameters(theirs), parameters(ours)
    extra = found[len(wanted) :]
    return found[: len(wanted)] == wanted and inspect.Parameter.empty not in [p[2] for p in extra]


def differences(wanted, cls):
    assert wanted, "clipspy has no member to compare"
    found = members(cls)
    for name, theirs in wanted.items():
        ours = found.get(name)
        if name not in found:
            yield f"{name} is missing"
        elif isinstance(theirs, property):
            if not isinstance(ours, property) or (theirs.fset and not ours.fset):
                yield f"{name} is not the same kind of property"
        elif name not in PROTOCOLS and callable(theirs) and not same_signature(theirs, ours):
            yield f"{name}{inspect.signature(ours)} is not {inspect.signature(theirs)}"


def test_every_name_is_exported():
    assert len(clips.__all__) >= 18
    assert set(clips.__all__) <= set(clipsc.__all__)
    assert all(getattr(clipsc, name).__name__ == name for name in clips.__all__)


def test_no_class_of_clipspy_is_left_out():
    modules = {inspect.getmodule(namespace) for namespace in NAMESPACES}
    defined = {
        name
        for module in modules
        for name, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == module.__name__ and cls not in NAMESPACES
    }
    assert defined - set(SPECIMENS) == {"Fact", "Router", "LoggingRouter", "ErrorRouter"}


@pytest.mark.parametrize("name", SPECIMENS)
def test_members_and_signatures(name, environments):
    theirs, ours = (type(SPECIMENS[name](env)) for env in environments)
    assert theirs.__name__ == ours.__name__ == name
    wanted = members(theirs, *NAMESPACES * (name == "Environment"))
    assert list(differences(wanted, ours)) == []
    public = {key: value for key, value in members(ours).items() if key not in PROTOCOLS}
    assert [key for key, value in public.items() if not value.__doc__] == []


@pytest.mark.parametrize("name", ["Router", "LoggingRouter"])
def test_routers(name):
    theirs, ours = getattr(clips, name), getattr(clipsc, name)
    assert list(differences(members(theirs), ours)) == []
    assert same_signature(theirs.__init__, ours.__init__)


@pytest.mark.parametrize(
    "name", [name for name in clips.__all__ if issubclass(getattr(clips, name), enum.Enum)]
)
def test_enums(name):
    assert dict(getattr(clipsc, name).__members__) == dict(getattr(clips, name).__members__)


@pytest.mark.parametrize("name", ["Symbol", "InstanceName", "CLIPSError"])
def test_base_classes(name):
    theirs, ours = ([cls.__name__ for cls in getattr(one, name).__mro__] for one in (clips, clipsc))
    assert ours == theirs
