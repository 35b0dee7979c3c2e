"""Rules, modules, functions, classes and instances. Tests that take `lib` run on clipspy too."""

import clips
import pytest

import clipsc

SHAPES = [
    """(defclass SHAPE (is-a USER) (slot size (type INTEGER) (range 0 5))
         (multislot tags (type SYMBOL)) (slot id (access read-only) (default 1))
         (slot peer (allowed-classes SHAPE)))""",
    "(defclass BOX (is-a SHAPE) (slot label (visibility public)))",
    "(defmessage-handler SHAPE add (?a ?b) (+ ?self:size ?a ?b))",
]
LOG = [
    "(defglobal ?*log* = (create$))",
    "(deffunction note (?x) (bind ?*log* ?*log* ?x))",
]
RULES = ["(defrule high (declare (salience 5)) (n ?x) => (note high))"]
RULES += ["(defrule low (n ?x) => (note ?x))"]


@pytest.fixture(params=[clips, clipsc], ids=["clipspy", "clipsc"])
def lib(request):
    return request.param


def built(lib, *constructs):
    env = lib.Environment()
    for construct in constructs:
        env.build(construct)
    return env


def names(things):
    return [thing.name for thing in things]


def log(env):
    return env.find_global("log").value


def with_activations(lib):
    env = built(lib, *LOG, *RULES)
    env.assert_string("(n 1)")
    env.assert_string("(n 2)")
    return env


@pytest.mark.parametrize(
    ("construct", "find", "listing", "text"),
    [
        ("(defrule x (a) =>)", "find_rule", "rules", "Rule: (defrule MAIN::x (a) =>)"),
        ("(defglobal ?*x* = 1)", "find_global", "globals", "Global: (defglobal MAIN ?*x* = 1)"),
        ("(deffunction x () 1)", "find_function", "functions", "Function: (deffunction MAIN::x"),
        ("(defgeneric x)", "find_generic", None, "Generic: (defgeneric MAIN::x)"),
        ("(defclass x (is-a USER))", "find_class", "classes", "Class: (defclass MAIN::x (is-a"),
        ("(deffacts x (a))", "find_defined_facts", "defined_facts", "DefinedFacts: (deffacts"),
        ("(definstances x)", "find_defined_instances", "defined_instances", "DefinedInstances: ("),
    ],
)
def test_life_of_a_construct(lib, construct, find, listing, text):
    env = built(lib, construct)
    found = getattr(env, find)("x")
    assert (found.name, found.module.name, found.deletable) == ("x", "MAIN", True)
    assert repr(found).startswith(text)
    assert listing is None or found in set(getattr(env, listing)())
    env.build(construct)
    assert found == getattr(env, find)("x")
    found.undefine()
    with pytest.raises(LookupError):
        getattr(env, find)("x")
    if (lib, find) != (clips, "find_class"):  # there it recurses without end
        with pytest.raises(lib.CLIPSError):
            str(found)


def test_a_construct_in_use_stays(lib):
    env = built(lib, *LOG, *RULES)
    for used in env.find_function("note"), env.find_global("log"):
        assert not used.deletable
        with pytest.raises(lib.CLIPSError):
            used.undefine()
    assert env.call("note", 1) == (1,)


@pytest.mark.parametrize("strategy", ["DEPTH", "BREADTH", "LEX", "MEA"])
def test_changing_the_agenda(lib, strategy):
    env = with_activations(lib)
    env.strategy = lib.Strategy[strategy]
    assert env.strategy is lib.Strategy[strategy]
    assert env.eval("(get-strategy)") == strategy.lower()
    waiting = {str(activation): activation for activation in env.activations()}
    assert (env.agenda_changed, env.agenda_changed) == (True, False)
    waiting["0 low: f-1"].salience = 9
    assert not env.agenda_changed
    env.reorder()
    assert env.agenda_changed
    waiting["5 high: f-2"].delete()
    assert [activation.salience for activation in env.activations()] == [9, 5, 0]
    assert env.run() == 3
    assert log(env) == (1, "high", 2)
    with pytest.raises(lib.CLIPSError):
        waiting["0 low: f-2"].delete()


def test_refreshing_saliences(lib):
    env = built(lib, "(defglobal ?*s* = 1)", "(defrule r (declare (salience ?*s*)) =>)")
    env.find_global("s").value = 7
    env.refresh(env.current_module)
    assert [activation.salience for activation in env.activations()] == [7]
    env.salience_evaluation = lib.SalienceEvaluation.EVERY_CYCLE
    assert env.eval("(get-salience-evaluation)") == "every-cycle"
    assert env.salience_evaluation is lib.SalienceEvaluation.EVERY_CYCLE


def test_breakpoints_matches_and_refresh(lib, capfd):
    env = with_activations(lib)
    low = env.find_rule("low")
    assert low.matches() == low.matches(lib.Verbosity.SUCCINT) == (2, 0, 2)
    assert capfd.readouterr().out == "Pattern 1: 2\nActivations: 2\n"
    low.add_breakpoint()
    assert [env.run(), env.run(), env.run()] == [2, 1, 1]
    low.refresh()
    assert names(env.activations()) == ["low", "low"]


def test_watches(lib, capfd):
    env = built(lib, *LOG, *RULES, *SHAPES, "(defmethod m (?x) ?x)")
    generic, shape = env.find_generic("m"), env.find_class("SHAPE")
    switches = [(env.find_rule("low"), "watch_firings"), (shape, "watch_slots")]
    switches += [(env.find_rule("high"), "watch_activations"), (shape, "watch_instances")]
    traced = [generic, next(generic.methods()), shape.find_message_handler("add")]
    switches += [(one, "watch") for one in (*traced, env.find_function("note"))]
    for owner, switch in [*switches, (env.find_global("log"), "watch")]:
        assert getattr(owner, switch) is False
        setattr(owner, switch, True)
        assert getattr(owner, switch) is True
    env.assert_string("(n 1)")
    next(env.activations()).delete()
    env.run()
    generic(1)
    shape.make_instance("s").send("add", "1 2")
    output = capfd.readouterr().out
    traces = ["<== Activation 5", "FIRE    1 low", "DFN >>", ":== ?*log*", "GNC >>", "MTH >>"]
    traces += ["==> instance [s]", "::= local slot size", "HND >> add"]
    assert [trace for trace in traces if trace not in output] == []


def test_modules_and_focus(lib):
    env = built(lib, "(defrule main =>)", "(defmodule B)", "(defrule other =>)")
    main, other = env.modules()
    assert (env.current_module, str(other), str(main)) == (other, "(defmodule B)", "")
    assert names(env.rules()) == names(env.activations()) == ["other"]
    assert env.find_rule("MAIN::main").module == main
    env.current_module = main
    assert names(env.rules()) == ["main"]
    env.focus = env.find_module("B")
    assert env.focus == env.current_module == other
    env.clear_focus()
    assert env.focus is None
    with pytest.raises(LookupError):
        env.find_module("C")


def test_globals(lib):
    env = built(lib, "(defglobal ?*g* = 1)")
    variable = env.find_global("g")
    assert (env.globals_changed, env.globals_changed) == (True, False)
    variable.value = [1.0, "a", lib.Symbol("b")]
    assert env.globals_changed
    assert env.eval("(implode$ ?*g*)") == '1.0 "a" b'
    env.reset_globals = False
    env.reset()
    assert (env.reset_globals, variable.value) == (False, (1.0, "a", "b"))


def test_calls(lib):
    env = built(lib, "(deffunction inverse (?x) (/ 1 ?x))", "(defmethod kind ((?x STRING)) text)")
    assert env.find_function("inverse")(4) == env.call("inverse", 4) == 0.25
    assert env.find_generic("kind")("a") == env.call("kind", "a") == "text"
    assert env.call("length$", [1, 2]) == 2
    assert env.call("undefrule", lib.Symbol("missing")) is None
    for bad in [("inverse", 0), ("inverse",), ("kind", 1), ("missing",), ("if", 1), ("+", 1, "a")]:
        with pytest.raises(lib.CLIPSError):
            env.call(*bad)
    assert env.call("+", 1, 2) == 3


def test_error_state(lib):
    env = lib.Environment()
    assert env.error_state is None
    env.eval('(set-error "too late")')
    assert (type(env.error_state), str(env.error_state)) == (lib.CLIPSError, "too late")
    env.clear_error_state()
    assert env.error_state is None


def test_methods(lib):
    env = built(lib, "(defmethod m ((?x NUMBER)) 1)", "(defmethod m ((?x INTEGER)) 2)")
    generic = env.find_generic("m")
    special, general = generic.methods()
    assert (special.description, special.deletable) == ("2  (INTEGER)", True)
    assert general.restrictions == (1, 1, 1, 5, "FALSE", 1, "NUMBER")
    special.undefine()
    assert (list(generic.methods()), generic(1)) == ([general], 1)


def test_classes_and_slots(lib):
    env = built(lib, *SHAPES)
    user, shape, box = map(env.find_class, ["USER", "SHAPE", "BOX"])
    assert (user.abstract, user.deletable, box.abstract, box.reactive) == (True, False, False, True)
    assert (box.subclass(user), box.subclass(box), user.superclass(box)) == (True, False, True)
    assert names(box.superclasses(inherited=True)) == ["SHAPE", "USER", "OBJECT"]
    assert (list(user.subclasses()), list(user.subclasses(True))) == ([shape], [shape, box])
    size, tags, key, _, label = box.slots(inherited=True)
    assert (list(box.slots()), repr(label)) == ([label], "ClassSlot: label")
    assert (size.types, size.range, size.sources) == (("INTEGER",), (0, 5), ("SHAPE",))
    assert (size.public, size.accessible, label.public) == (False, False, True)
    assert (tags.cardinality, tags.range, tags.allowed_values) == ((0, "+oo"), "FALSE", "FALSE")
    assert (key.writable, key.initializable, key.default_value) == (False, False, 1)
    assert key.facets[:4] == ("SGL", "STC", "INH", "R")
    env.default_mode = lib.ClassDefaultMode.CONSERVATION_MODE
    assert env.eval("(get-class-defaults-mode)") == "conservation"
    assert env.default_mode is lib.ClassDefaultMode.CONSERVATION_MODE


def test_handlers(lib):
    shape = (env := built(lib, *SHAPES)).find_class("SHAPE")
    add = shape.find_message_handler("add")
    assert (add.type, add.deletable) == ("primary", True)
    assert not shape.find_message_handler("get-size").deletable
    assert env.find_class("BOX").make_instance(size=1).send("add", "2 3.5") == 6.5
    add.undefine()
    assert "add" not in names(shape.message_handlers())
    with pytest.raises(lib.CLIPSError):
        shape.find_message_handler("add")


@pytest.mark.parametrize(("message", "arguments"), [("x", None), ("add", "1 a"), ("add", "(+ 1)")])
def test_an_error_in_a_message_is_printed(lib, capfd, message, arguments):
    env = built(lib, *SHAPES)
    answer = env.find_class("BOX").make_instance().send(message, arguments)
    assert answer in ("FALSE", 0, 1)
    assert capfd.readouterr().err


def test_instances(lib):
    messages = {"create": "()", "init": "()", "delete": "()", "put-size": "(?x)"}
    spies = [f"(defmessage-handler BOX {m} before {p} (note {m}))" for m, p in messages.items()]
    rule = "(defrule big (object (is-a BOX) (size 5) (label ?x)) => (note ?x))"
    env = built(lib, *LOG, *SHAPES, *spies, rule)
    cls = env.find_class("BOX")
    box = cls.make_instance("b", size=2, tags=[lib.Symbol("t")], id=4)
    assert repr(box) == "Instance: [b] of BOX (size 2) (tags t) (id 4) (peer nil) (label nil)"
    assert (env.instances_changed, env.instances_changed) == (True, False)
    box.modify_slots(size=5, label="new")
    assert (env.instances_changed, env.run()) == (True, 1)
    assert (box["size"], dict(box), box.instance_class) == (5, {"label": "new"}, cls)
    assert (type(box.name), box.name) == (str, "b")
    assert box == env.find_instance("b") == env.call("instance-address", box)
    other = cls.make_instance(tags=[1])
    assert other["tags"] == (1,)
    assert names(cls.instances()) == names(env.instances()) == ["b", "gen1"]
    other.delete()
    box.unmake()
    assert log(env) == ("create", "init", "new", "create", "init", "delete")
    with pytest.raises(LookupError):
        env.find_instance("b")
    with pytest.raises(lib.CLIPSError):
        box["size"]


@pytest.mark.parametrize(
    ("slots", "error"),
    [
        ({"colour": 1}, KeyError),
        ({"size": "a"}, TypeError),
        ({"size": 9}, ValueError),
        ({"size": [1]}, IndexError),
        ({"tags": 1}, IndexError),
    ],
)
def test_bad_slot_values(lib, slots, error):
    env = built(lib, *SHAPES)
    box = env.find_class("BOX").make_instance("b")
    with pytest.raises(error):
        box.modify_slots(label=1, **slots)
    with pytest.raises(error):
        box.instance_class.make_instance("c", **slots)
    assert (names(env.instances()), box["label"]) == (["b"], "nil")


@pytest.mark.parametrize(
    ("binary", "load"),
    [(False, "load_instances"), (False, "restore_instances"), (True, "load_instances")],
)
def test_files_of_instances(lib, tmp_path, binary, load):
    env, path = built(lib, "(defclass A (is-a USER) (multislot x))"), str(tmp_path / "saved")
    assert env.load_instances('([a] of A (x 1 "b")) ([b] of A)') == 2
    assert env.save_instances(path, binary, lib.SaveMode.VISIBLE_SAVE) == 2
    env.reset()
    assert getattr(env, load)(path) == 2
    assert env.find_instance("a")["x"] == (1, "b")
    assert env.load_instances("([c] of A) ([d] of MISSING)") == 1


def test_what_fails_in_clipspy(tmp_path):
    env = with_activations(clipsc)
    low = env.find_rule("low")
    low.add_breakpoint()
    low.remove_breakpoint()
    with pytest.raises(clipsc.CLIPSError, match="no breakpoint"):
        low.remove_breakpoint()
    env.delete_activations()
    assert env.run() == 0
    env.build("(defgeneric a) (defgeneric b)" + "".join(SHAPES))
    assert names(env.generics()) == ["a", "b"]
    shape = env.find_class("SHAPE")
    assert list(list(shape.slots())[-1].allowed_classes()) == [shape]
    assert env.save_instances(tmp_path / "none") == 0
    assert shape.make_instance("s") == env.find_instance("s", env.current_module)


def test_what_is_gone_raises():
    env = with_activations(clipsc)
    env.build("".join(SHAPES))
    box, activation = env.find_class("BOX").make_instance(), next(env.activations())
    rule, slot = env.find_rule("low"), next(box.instance_class.slots())
    env.clear()
    uses = [box.delete, box.unmake, box.modify_slots, lambda: box.send("print"), lambda: dict(box)]
    for use in [*uses, activation.delete, rule.matches, rule.undefine, lambda: slot.types]:
        with pytest.raises(clipsc.CLIPSError, match=r"deleted|no longer defined|left the agenda"):
            use()


def test_bad_arguments(tmp_path):
    env = with_activations(clipsc)
    with pytest.raises(ValueError, match="another environment"):
        env.focus = clipsc.Environment().current_module
    with pytest.raises(TypeError, match="expected a Module"):
        env.current_module = "MAIN"
    with pytest.raises(ValueError, match="10000"):
        next(env.activations()).salience = 10001
    with pytest.raises(clipsc.CLIPSError, match="abstract"):
        env.find_class("USER").make_instance()
    with pytest.raises(clipsc.CLIPSError, match="cannot read"):
        env.load_instances(tmp_path)
    with pytest.raises(clipsc.CLIPSError):
        env.save_instances(tmp_path / "missing" / "file")
    assert env.run() == 4
