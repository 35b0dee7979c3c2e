"""What `(help)` and `(help NAME)` print."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import takewhile
from textwrap import fill
from typing import Final

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.constructs.definitions import Function
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.generics.dispatch import Generic
from clipsc_runtime.language.errors import ClipsError
from clipsc_runtime.language.scanner import scan
from clipsc_runtime.language.suggestions import did_you_mean
from clipsc_runtime.language.values import text_of
from clipsc_runtime.operations.construct_kinds import KINDS

from .syntax_help import COMMANDS, CONDITIONS, CONSTRUCTS, Topic, builtin_topic, call_usage

_TOPICS: Final = CONSTRUCTS | CONDITIONS | COMMANDS
_FIRST_STEPS: Final = """\
(load "FILE")     read the constructs of a file; (reload) reads it again after an edit
(reset)           start afresh, with the facts of the deffacts
(run)             fire the rules; (step) fires one, and (undo) takes a command back
(facts) (agenda)  list the facts, and the rules that are ready to fire
(why f-1)         say how a fact came about
(why-not RULE)    say why a rule does not fire
(help NAME)       explain a function or a construct, or list a group of functions
(exit)            leave
"""


def _listed(title: str, names: Iterable[str]) -> str:
    text = f"{title}: {' '.join(names)}"
    return fill(text, 79, subsequent_indent="  ", break_on_hyphens=False) + "\n"


def _groups(env: Engine) -> dict[str, list[str]]:
    """The functions that a program can name, by their sections in the function reference."""
    groups: dict[str, list[str]] = {}
    for name, builtin in sorted(env.builtins.items()):
        if not name.startswith("("):
            groups.setdefault(builtin.family.replace("_", "-"), []).append(name)
    return groups


def _own(env: Engine) -> list[Construct]:
    """The program's constructs."""
    return [one for kind in KINDS for one in env.catalog.existing(kind) if one.origin]


def overview(env: Engine) -> str:
    """The first commands to know, and what else there is help on."""
    lists = {"Constructs": CONSTRUCTS, "Conditions": CONDITIONS, "Groups": sorted(_groups(env))}
    return _FIRST_STEPS + "\n" + "".join(_listed(title, names) for title, names in lists.items())


def topics(env: Engine) -> dict[str, str]:
    """Each name that there is help on, with what it is."""
    groups = _groups(env)
    return {
        **dict.fromkeys(groups, "group"),
        **dict.fromkeys(CONDITIONS, "condition"),
        **dict.fromkeys(CONSTRUCTS, "construct"),
        **dict.fromkeys(COMMANDS, "command"),
        **{name: "function" for names in groups.values() for name in names},
        **{one.name: one.kind for one in _own(env)},
    }


def explain(env: Engine, name: str) -> str:
    """All that a name means. Raise ClipsError if that is nothing."""
    entries = [_entry(topic) for topic in _meanings(env, name)]
    if group := _groups(env).get(name):
        entries.append(_listed(f"The group {name}", group))
    if not entries:
        notes = did_you_mean(name, topics(env)) or ["(help) lists what there is"]
        raise ClipsError("HELP1", f"there is no help on `{name}`; {notes[0]}")
    return "\n".join(entries)


def _entry(topic: Topic) -> str:
    example = f"  For example: {topic.example}\n" if topic.example else ""
    return f"{topic.usage}\n  {topic.summary}\n{example}"


def _meanings(env: Engine, name: str) -> Iterator[Topic]:
    for one in _own(env):
        if name in (one.name, one.full_name):
            yield _of_construct(one)
    if (builtin := env.builtins.get(name)) and not name.startswith("("):
        yield builtin_topic(builtin)
    if name in _TOPICS:
        yield _TOPICS[name]


def _of_construct(construct: Construct) -> Topic:
    assert construct.origin is not None
    kind, name, unit = construct.kind, construct.name, construct.origin.unit
    source = construct.origin.source()
    tokens = list(scan(source))[3:]
    comment = ""
    if tokens and kind != "defglobal" and isinstance(tokens[0].value, bytes):
        comment = text_of(tokens[0].value)
        del tokens[0]
    usage = f"({kind} {name} ...)"
    if isinstance(construct, Function):
        parameters = takewhile(lambda token: token.kind != ")", tokens[1:])
        usage = call_usage(name, *(source[token.start : token.end] for token in parameters))
    file, line = unit.place() if unit else ("<", 0)
    place = "" if file.startswith("<") else f", from {file}:{line}"
    shows = "list-defmethods" if isinstance(construct, Generic) else f"pp{kind}"
    said = f"Your {kind}{place}; ({shows} {construct.full_name}) shows it."
    return Topic(usage, f"{comment}\n  {said}" if comment else said)
