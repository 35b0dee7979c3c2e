"""Facts, templates and values from Python. A test that takes `env` runs on clipspy too."""

import clips
import pytest

import clipsc

ITEM = """(deftemplate MAIN::item
   (slot count (type INTEGER) (range 0 9))
   (slot colour (allowed-symbols red green))
   (slot serial (default-dynamic (gensym*)))
   (slot any)
   (multislot tags (cardinality 0 3)))"""


@pytest.fixture(params=[clips, clipsc], ids=["clipspy", "clipsc"])
def library(request):
    return request.param


@pytest.fixture
def env(library):
    env = library.Environment()
    env.build(ITEM)
    return env


@pytest.fixture
def item(env):
    return env.find_template("item")


def test_values_come_back_with_their_types(library, item):
    symbol, name = library.Symbol, library.InstanceName
    given = [1, 1.0, 1.5, "é", symbol("é"), name("é"), -(2**63)]
    facts = [item.assert_fact(any=value, serial=0) for value in given]
    assert [(fact["any"], type(fact["any"])) for fact in facts] == [(v, type(v)) for v in given]
    assert item.assert_fact(tags=[True, False, None])["tags"] == ("TRUE", "FALSE", "nil")
    assert item.assert_fact(any=facts[0])["any"] == facts[0]
    other = object()
    assert item.assert_fact(any=other)["any"] is other


def test_defaults_fill_the_other_slots(item):
    first, second = item.assert_fact(count=2), item.assert_fact()
    assert dict(first) == {"count": 2, "colour": "red", "serial": "gen1", "any": "nil", "tags": ()}
    assert repr(second) == (
        "TemplateFact: (item (count 0) (colour red) (serial gen2) (any nil) (tags))"
    )
    assert list(item.facts()) == [first, second]


@pytest.mark.parametrize(
    ("slots", "error"),
    [
        ({"size": 1}, KeyError),
        ({"count": 1.0}, TypeError),
        ({"count": 10}, ValueError),
        ({"colour": True}, ValueError),
        ({"any": [1]}, IndexError),
        ({"tags": 1}, IndexError),
        ({"any": 2**63}, OverflowError),
    ],
)
def test_a_bad_slot_changes_nothing(env, item, slots, error):
    fact = item.assert_fact()
    before = str(fact)
    with pytest.raises(error):
        item.assert_fact(**slots)
    with pytest.raises(error):
        fact.modify_slots(**slots)
    assert list(map(str, env.facts())) == [before]


def test_an_ordered_fact_is_a_sequence(library, env):
    fact = env.assert_string('(point 1 2.0 "x")')
    assert isinstance(fact, library.ImpliedFact)
    assert (len(fact), fact[-1], fact[:2], list(fact)) == (3, "x", (1, 2.0), [1, 2.0, "x"])
    assert fact.template.implied and fact.template.slots == ()


def test_a_modified_fact_is_matched_again(env, item):
    env.build("(defrule full (item (count 9)) =>)")
    fact = item.assert_fact()
    assert env.run() == 0
    fact.modify_slots(count=9)
    assert (env.run(), fact["count"], fact.index) == (1, 9, 1)


def test_duplicates(env):
    assert env.assert_string("(a)") == env.assert_string("(a)")
    env.fact_duplication = True
    assert env.assert_string("(a)") != env.assert_string("(a)")


def test_a_retracted_fact_raises(library, item):
    fact = item.assert_fact()
    fact.retract()
    fact.retract()
    assert not fact.exists
    for use in (lambda: fact["count"], lambda: fact.modify_slots(count=1)):
        with pytest.raises(library.CLIPSError):
            use()


def test_an_error_in_a_pattern_leaves_the_fact_asserted(env, item):
    env.build("(defrule r (item (count ?n&:(> (/ 1 ?n) 0))) =>)")
    assert item.assert_fact(count=0).exists
    assert env.assert_string("(item (count 0))").exists
    item.assert_fact(count=1)
    assert env.run() == 1


def test_slots_describe_themselves(library, item):
    count, colour, serial, _, tags = item.slots
    assert (count.name, count.types, count.range) == ("count", ("INTEGER",), (0, 9))
    assert (colour.allowed_values, colour.default_value) == (("red", "green"), "red")
    assert serial.default_type == library.TemplateSlotDefaultType.DYNAMIC_DEFAULT
    assert (tags.multifield, tags.cardinality, count.multifield) == (True, (0, 3), False)


def test_a_template_is_undefined_only_when_unused(library, env, item):
    assert (str(item), item.module.name) == (" ".join(ITEM.split()), "MAIN")
    env.eval("(assert (item))")
    assert not item.deletable
    with pytest.raises(library.CLIPSError):
        item.undefine()
    env.reset()
    item.undefine()
    with pytest.raises(LookupError):
        env.find_template("item")
    with pytest.raises(library.CLIPSError):
        item.assert_fact()


def test_a_template_follows_its_redefinition(env, item):
    env.build("(deftemplate item (slot size))")
    assert str(item.assert_fact(size=1)) == "(item (size 1))"


def test_deffacts(env):
    env.build("(deffacts start (a))")
    (start,) = env.defined_facts()
    assert start == env.find_defined_facts("start")
    assert repr(start) == "DefinedFacts: (deffacts MAIN::start (a))"
    start.undefine()
    env.reset()
    assert not list(env.facts())


@pytest.mark.parametrize("binary", [False, True])
def test_constructs_and_facts_are_saved_and_loaded(library, env, tmp_path, binary):
    constructs, facts = str(tmp_path / "constructs"), str(tmp_path / "facts")
    env.save(constructs, binary=binary)
    env.load_facts("(item (count 1)) (item (count 2))")
    env.save_facts(facts)
    other = library.Environment()
    other.load(constructs, binary=binary)
    other.load_facts(facts)
    assert [fact["count"] for fact in other.facts()] == [1, 2]


def test_batch_star_goes_on_after_an_error(env, tmp_path):
    (tmp_path / "b.bat").write_text("(/ 1 0)\n(assert (after))\n")
    env.batch_star(str(tmp_path / "b.bat"))
    assert list(map(str, env.facts())) == ["(after)"]


@pytest.mark.parametrize("method", ["load", "load_facts", "batch_star", "save"])
def test_a_missing_folder_raises(library, env, tmp_path, method):
    with pytest.raises(library.CLIPSError):
        getattr(env, method)(str(tmp_path / "missing" / "file"))


def test_facts_that_cannot_be_saved_raise(tmp_path):
    with pytest.raises(clipsc.CLIPSError, match="cannot write"):
        clipsc.Environment().save_facts(tmp_path / "missing" / "file")


def test_eval_raises_only_for_an_error_that_stops_it(library, env):
    assert env.eval("(fact-slot-value 99 a)") == "FALSE"
    with pytest.raises(library.CLIPSError, match="PRNTUTIL7"):
        env.eval("(/ 1 0)")
    assert env.eval("(+ 1 2)") == 3
