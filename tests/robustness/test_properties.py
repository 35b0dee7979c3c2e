"""Printing keeps a syntax tree, and damaged input gives a result or a diagnostic.

`--random-cases` raises the number of mutations.
"""

import json
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from random import Random

import pytest
from generators.mutations import with_other_bytes, with_other_tokens, with_other_values

import clipsc
from clipsc.building.compilation import Compilation
from clipsc.syntax import nodes
from clipsc.syntax.files import MAX_FILE_SIZE, read_source
from clipsc.syntax.forms import split
from clipsc.syntax.parser import parse
from clipsc.syntax.pretty import Printer
from clipsc.syntax.source import CompileError, Source
from clipsc_runtime.language.dialects import DIALECTS, MODERN
from clipsc_runtime.state.envelope import seal

ROOT = Path(__file__).parents[2]
DEPOT = ROOT / "tests" / "state" / "depot.clp"
STATE = DEPOT.with_name("depot-1.state")
PROGRAMS = [*sorted((ROOT / "samples").glob("*.clp")), DEPOT]
assert len(PROGRAMS) > 1, "found no sample"
TEMPLATE = "(deftemplate p (slot a (type NUMBER STRING)) (multislot b (cardinality 0 3)))"
FACTS = (
    '(o 1 2.0 [i] "a\\"b" é) ; note\n(p (a "x") (b y -3))\n(p (b) (a 1e9))\n(o)\n(p)\n(o x "")\n'
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def forms_of(path):
    return [raw.span.text for raw in split(Source(path.name, path.read_text(encoding="utf-8")))]


def tree_of(text):
    (raw,) = split(Source("form", text))
    return parse(raw)


def shape(node):
    """A tree without its spans."""
    if is_dataclass(node):
        parts = (getattr(node, field.name) for field in fields(node) if field.name != "span")
        return type(node), *map(shape, parts)
    return tuple(map(shape, node)) if type(node) in (tuple, list) else (type(node), node)


def printed(tree, has_slots):
    printer = Printer(lambda relation: has_slots)
    if isinstance(tree, nodes.Expression):
        return printer.expression(tree)
    return printer.construct(tree, tree.name.text)


def check_printing(text):
    tree = tree_of(text)
    for has_slots in False, True:
        if isinstance(tree, nodes.Defglobal):
            for one in tree.assignments:
                again = tree_of(Printer(lambda relation: False).assignment(one, "MAIN"))
                assert shape(again.assignments) == shape([one]), text
        else:
            assert shape(tree_of(printed(tree, has_slots))) == shape(tree), text


def damaged(random, text):
    if random.random() < 0.75:
        return with_other_tokens(random, text).encode()
    return with_other_bytes(random, text.encode())


def damaged_program(random):
    """A program as far as one of its forms, which is damaged, and the form after that."""
    forms = forms_of(random.choice(PROGRAMS))
    chosen = random.randrange(len(forms))
    before = [one for one in forms[:chosen] if not one.startswith(("(defrule", "(deffacts"))]
    after = "\n".join(["", *forms[chosen + 1 : chosen + 2]])
    return "\n".join([*before, ""]).encode() + damaged(random, forms[chosen]) + after.encode()


def check_program(content, dialect):
    Path("p.clp").write_bytes(content)
    compilation = Compilation(["p.clp"], DIALECTS[dialect])
    assert all(one.code in str(one) for one in compilation.diagnostics)
    if not compilation.failed:
        compile(compilation.module().text(), "p.py", "exec")
    with suppress(clipsc.CLIPSError):
        clipsc.Environment().build(content.decode(errors="replace"))


@cache
def depot():
    env = clipsc.Environment()
    env.load(DEPOT)
    return env


def saved(env):
    """The document of a state. Each save uses up the number of an activation."""
    env.save_state("saved")
    return json.loads(Path("saved").read_bytes().splitlines()[1]) | {"next-activation": None}


def check_state(content):
    """A file is refused and changes nothing, or else gives a state that can be saved again."""
    env = depot()
    env.load_state(STATE)
    before = saved(env)
    Path("damaged").write_bytes(content)
    try:
        env.load_state("damaged")
    except clipsc.CLIPSError as refusal:
        assert "STATE" in str(refusal)
        assert saved(env) == before
    else:
        saved(env)
        env.eval("(progn (facts *) (instances *) (agenda *) (show-defglobals *))")


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_printing_keeps_the_tree_of_a_sample(path):
    for text in forms_of(path):
        check_printing(text)


def test_printing_keeps_the_tree_of_a_mutation(seeds):
    for random in map(Random, seeds):
        text = with_other_tokens(random, random.choice(forms_of(random.choice(PROGRAMS))))
        for raw in split(Source("mutation", text)):
            try:
                parse(raw)
            except CompileError:
                continue
            if "1e999" not in raw.span.text:  # CLIPS prints it as the symbol `inf.0`.
                check_printing(raw.span.text)


def test_a_damaged_program_compiles_or_is_refused(seeds):
    for random in map(Random, seeds[::4]):
        check_program(damaged_program(random), random.choice(sorted(DIALECTS)))


def test_a_damaged_fact_file_loads_or_is_refused(seeds):
    env = clipsc.Environment()
    env.build(TEMPLATE)
    for random in map(Random, seeds):
        Path("facts").write_bytes(damaged(random, FACTS))
        env.reset()
        with suppress(clipsc.CLIPSError):
            env.load_facts("facts")
        assert all(str(fact).startswith("(") for fact in env.facts())


def test_a_damaged_binary_fact_file_loads_or_is_refused(seeds):
    env = clipsc.Environment()
    env.build(TEMPLATE)
    Path("facts").write_text(FACTS, encoding="utf-8")
    env.load_facts("facts")
    assert env.call("bsave-facts", "image") == 6
    content = Path("image").read_bytes()
    for random in map(Random, seeds):
        Path("image").write_bytes(with_other_bytes(random, content))
        env.reset()
        with suppress(clipsc.CLIPSError):
            env.call("bload-facts", "image")
        assert all(str(fact).startswith("(") for fact in env.facts())


def test_a_damaged_state_file_loads_or_is_refused(seeds):
    content = STATE.read_bytes()
    document = json.loads(content.splitlines()[1])
    check_state(with_other_bytes(Random(seeds.start), content))
    for random in map(Random, seeds[::4]):
        check_state(seal(with_other_values(random, document)))


def test_a_source_file_beyond_the_limit_is_refused():
    with open("big.clp", "wb") as file:
        file.truncate(MAX_FILE_SIZE + 1)
    assert [one.code for one in Compilation(["big.clp"], MODERN).diagnostics] == ["LIMIT9"]
    with pytest.raises(clipsc.CLIPSError, match="LIMIT9.*64 MiB"):
        clipsc.Environment().load("big.clp")


def test_a_source_file_at_the_limit_is_read():
    Path("big.clp").write_bytes(b"(deffacts f)".rjust(MAX_FILE_SIZE))
    assert read_source("big.clp").text.endswith("(deffacts f)")
