"""Files of facts: as text, which CLIPS reads and writes too, and in clipsc's exact format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from ..constructs.definitions import Template
from ..formats.fact_image import C_ENGINE_MAGIC, MAGIC, SavedTemplate, read_image, write_image
from ..formats.fact_text import FactReader, NoMoreFacts, NotData, relation_template
from ..formats.saved_values import field_text, revived, slot_text
from ..io.decoding import decode
from ..io.whole_files import read_file, touch_file, write_file
from ..kernel import Fact
from ..language.declarations import Family
from ..language.errors import ClipsError, Halted, LateHalt, Place, format_message
from ..language.suggestions import did_you_mean
from ..language.values import Lexeme, string, text_of
from .facts import visible_facts

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("fact_files")


def place_of(file: str, text: str, offset: int) -> Place:
    start = text.rfind("\n", 0, offset) + 1
    line = text[start : offset + 200].partition("\n")[0]
    return Place(file, text.count("\n", 0, offset) + 1, offset - start + 1, line)


def report_not_data(
    env: Engine, error: NotData, file: str, text: str, notes: Iterable[str] = ()
) -> None:
    """Report a mistake at its place in a data file, and not at the code that reads the file."""
    place = place_of(file, text, error.offset)
    env.emit(error, format_message("error", error.code, error.message, place, notes))


@builtin("load-facts", "lexeme", "integer", on_error=-1)
def load_facts(env: Engine, file: Lexeme) -> int:
    """Assert the facts of a file, and give how many there were, or -1."""
    name = text_of(file)
    content = read_file(env, name)
    if content is None:
        return -1
    if content.startswith((MAGIC, C_ENGINE_MAGIC)):  # CLIPS finds no facts in it
        message = f"`{name}` is a binary fact file, which is for `bload-facts`"
        env.routers.write("stderr", format_message("warning", "PRNTUTIL2", message))
        return 0
    try:
        text = decode(content, name, env.code_page)
    except ClipsError as error:
        env.report(error.code, error.message)
        return -1
    try:
        return _assert_facts(env, name, text, lambda _: True)
    except NotData as error:
        report_not_data(env, error, name, text)
        raise Halted(-1) from None


def _assert_facts(env: Engine, name: str, text: str, may_stop: Callable[[int], bool]) -> int:
    """`may_stop` says whether stray text at an offset is only worth a warning."""
    count, halts, assert_fact = 0, False, env.memory.assert_fact
    try:
        for template, values in FactReader(env, text):
            if env.pulse.due:
                env.pulse.check()
            try:
                assert_fact(template, values)
            except LateHalt:  # CLIPS loads the rest before it halts
                halts = True
            count += 1
    except NoMoreFacts as stop:  # CLIPS stops here without a word
        if not may_stop(stop.offset):
            stop.message += "; the rest of the file cannot be loaded"
            raise
        place = place_of(name, text, stop.offset)
        message = f"{stop.message}; the rest of the file is ignored"
        env.routers.write("stderr", format_message("warning", stop.code, message, place))
    if halts:
        raise Halted(count)
    return count


def assert_every_fact(env: Engine, name: str, text: str, strict: bool) -> None:
    """As `load-facts`, but to lose a fact is an error, and a misspelt template gets a suggestion.

    Spare parentheses at the end lose nothing, and are an error only if `strict`.
    """
    known = set(env.catalog.every(Template))

    def may_stop(offset: int) -> bool:
        return not strict and bool(re.fullmatch(r"(?:[\s)]|;.*+)*+", text[offset:]))

    def suggestions() -> dict[str, str]:
        """For each relation that the file has brought into being, if another is much like it."""
        made = [one.name for one in env.catalog.every(Template) if one not in known]
        return {
            new: f"the program has no template `{new}`; {advice}"
            for new in made
            for advice in did_you_mean(new, (one.name for one in known))
        }

    try:
        _assert_facts(env, name, text, may_stop)
    except NotData as error:
        notes = [note for new, note in suggestions().items() if new == error.relation]
        report_not_data(env, error, name, text, notes)
        raise Halted from None
    for note in () if strict else suggestions().values():
        env.routers.write("stderr", format_message("warning", "TABLE6", f"`{name}`: {note}"))


def _chosen_facts(env: Engine, scope: str, names: tuple[str, ...]) -> list[Fact] | None:
    """What a save is to write. If a template is unknown, that is reported."""
    catalog = env.catalog
    facts = visible_facts(env, [catalog.current])
    if scope == "local":
        facts = [fact for fact in facts if fact.template.module is catalog.current]
    templates = set()
    for name in names:
        template = catalog.find(Template, name)
        if "::" in name:
            allowed = scope == "local"
        else:
            allowed = scope == "visible" or name in catalog.current.tables[Template.kind]
        if template is None or not allowed:
            env.report("ARGACCES2", f"there is no {scope} template `{name}`")
            return None
        templates.add(template)
    return [fact for fact in facts if fact.template in templates] if names else facts


def _save(
    env: Engine,
    name: str,
    scope: str,
    templates: tuple[str, ...],
    encode: Callable[[list[Fact]], bytes],
) -> int:
    if scope not in ("local", "visible"):
        env.report("ARGACCES2", f"facts to save are local or visible, but not `{scope}`")
        return -1
    facts = _chosen_facts(env, scope, templates)
    if facts is None:  # CLIPS has made the file before it finds that a template is unknown.
        touch_file(env, name)
        return -1
    return len(facts) if write_file(env, name, encode(facts)) else -1


def _fact_text(fact: Fact) -> str:
    template, values = fact.template, fact.values
    if template.implied:
        parts = [field_text(value, None, "=") for value in values]
    else:
        parts = [slot_text(*pair, "=") for pair in zip(template.slots, values, strict=True)]
    return f"({' '.join([template.name, *parts])})\n"


def _as_text(facts: list[Fact]) -> bytes:
    return string("".join(map(_fact_text, facts)))


@builtin("save-facts", "lexeme symbol? symbol*", "integer", on_error=-1)
def save_facts(env: Engine, file: Lexeme, scope: str = "local", *templates: str) -> int:
    """Write the `local` or `visible` facts, of all templates or some, and give how many."""
    return _save(env, text_of(file), scope, templates, _as_text)


@builtin("bsave-facts", "lexeme symbol? symbol*", "integer", on_error=-1)
def bsave_facts(env: Engine, file: Lexeme, scope: str = "local", *templates: str) -> int:
    """As `save-facts`, but in a format that keeps every digit of a float."""
    return _save(env, text_of(file), scope, templates, write_image)


def _template_for(env: Engine, layout: SavedTemplate) -> Template:
    if layout.slots is not None and env.catalog.find(Template, layout.name) is None:
        raise ClipsError("PRNTUTIL1", f"there is no template `{layout.name}`")
    template = relation_template(env, layout.name)
    slots = None if template.implied else [(slot.name, slot.multifield) for slot in template.slots]
    if slots != (None if layout.slots is None else list(layout.slots.items())):
        message = f"the slots of template `{layout.name}` have changed since the facts were saved"
        raise ClipsError("FACTFILE3", message)
    return template


@builtin("bload-facts", "lexeme", "integer", on_error=-1)
def bload_facts(env: Engine, file: Lexeme) -> int:
    """Assert the facts that `bsave-facts` wrote, and give how many there were, or -1."""
    name = text_of(file)
    content = read_file(env, name)
    if content is None:
        return -1
    try:
        rows = read_image(content, name)
    except ClipsError as error:
        env.report(error.code, error.message)
        return -1
    templates: dict[str, Template] = {}
    halts = False
    for layout, values in rows:
        if env.pulse.due:
            env.pulse.check()
        if layout.name not in templates:
            templates[layout.name] = _template_for(env, layout)
        template = templates[layout.name]
        if env.memory.checks_constraints and not template.implied:
            values = tuple(map(partial(revived, env), template.slots, values))
        try:
            env.memory.assert_fact(template, values)
        except LateHalt:  # as in `load-facts`
            halts = True
    if halts:
        raise Halted(len(rows))
    return len(rows)
