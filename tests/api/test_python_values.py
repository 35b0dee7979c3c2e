"""numpy's scalars, awaitables, and other Python objects inside CLIPS."""

import datetime
import enum

import numpy
import pytest

import clipsc

DAY = datetime.date(2024, 1, 2)
PROGRAM = """
(deftemplate box (slot one) (multislot many) (slot count (type INTEGER)))
(defclass CRATE (is-a USER) (slot one) (slot count (type INTEGER)))
(defglobal ?*kept* = 0)
(deffunction same (?x) ?x)
(defmethod whole ((?x INTEGER)) ?x)
(defmethod true ((?x (same ?x))) ?x)
"""


class Later:
    def __await__(self):
        yield


def giving(value):
    env = clipsc.Environment()
    env.build(PROGRAM)
    env.define_function(lambda: value, "given")
    return env


@pytest.fixture(scope="module")
def env():
    return giving(None)


def by_each_route(env, value):
    box, crate = env.find_template("box"), env.find_class("CRATE")
    fact, instance = box.assert_fact(one=value, many=[value]), crate.make_instance(one=value)
    yield from (fact["one"], fact["many"][0], instance["one"])
    for holder in (fact, instance):
        holder.modify_slots(one=clipsc.Symbol("other"))
        holder.modify_slots(one=value)
        yield holder["one"]
    env.find_global("kept").value = value
    env.define_function(lambda: value, "given")
    yield from (env.eval("?*kept*"), env.call("same", value), env.eval("(given)"))


@pytest.mark.parametrize(
    "value, wanted",
    [
        *((numpy.dtype(code).type(5), 5) for code in numpy.typecodes["AllInteger"]),
        *((numpy.dtype(code).type(2.5), 2.5) for code in numpy.typecodes["Float"]),
        (numpy.float32(2), 2.0),
        (numpy.True_, clipsc.Symbol("TRUE")),
        (numpy.False_, clipsc.Symbol("FALSE")),
        (numpy.str_("é"), "é"),
        (numpy.array(0), 0),
        (numpy.array(False), clipsc.Symbol("FALSE")),
        (numpy.array("word"), "word"),
    ],
    ids=repr,
)
def test_numpy_scalars_are_plain_values(env, value, wanted):
    assert {(type(one), one) for one in by_each_route(env, value)} == {(type(wanted), wanted)}


@pytest.mark.parametrize(
    "value",
    [
        numpy.array([1]),
        numpy.timedelta64(1, "s"),
        numpy.complex128(1),
        numpy.ma.masked,
        numpy.add,
        enum.IntEnum("Size", "SMALL").SMALL,
        type("Metres", (float,), {})(1),
        Later(),
    ],
    ids=lambda value: type(value).__name__,
)
def test_other_objects_pass_untouched(env, value):
    assert all(one is value for one in by_each_route(env, value))


def test_numpy_values_are_checked_as_plain_ones(env):
    with pytest.raises(OverflowError):
        env.call("same", numpy.uint64(2**63))
    with pytest.raises(TypeError, match="the float `1.5`"):
        env.find_template("box").assert_fact(count=numpy.float32(1.5))


def test_numpy_is_not_imported(python):
    code = (
        "import sys, clipsc; clipsc.Environment().call('type', {}); print('numpy' in sys.modules)"
    )
    assert python("-c", code).stdout == "False\n"


@pytest.mark.parametrize(
    "test",
    [
        "(if (given) then 1)",
        "(progn (bind ?x (same (given))) (while ?x (break)))",
        "(not (given))",
        "(and (given) TRUE)",
        "(or FALSE (given))",
        "(funcall not (given))",
        "(funcall and (given) TRUE)",
        "(funcall or (given) TRUE)",
        "(true (given))",
        "(any-factp ((?f box)) (given))",
    ],
)
def test_an_awaitable_is_no_truth_value(env, test):
    env.define_function(Later, "given")
    env.assert_string("(box)")
    with pytest.raises(clipsc.CLIPSError, match="PYCODEFUN2.*`Later`.*cannot await"):
        env.eval(test)


@pytest.mark.parametrize(
    "condition", ["(a ?x) (test (given))", "(a ?x&:(given))", "(a ?x&~:(given))"]
)
def test_a_coroutine_does_not_satisfy_a_rule(condition, capsys):
    async def allowed():
        return False

    coroutine = allowed()
    env = giving(coroutine)
    env.build(f"(defrule r {condition} =>)")
    with pytest.raises(clipsc.CLIPSError, match="PYCODEFUN2.*`coroutine`"):
        env.eval("(assert (a 1))")
    coroutine.close()


def test_an_awaitable_may_replace_false_in_a_slot():
    env = giving(Later())
    env.build("(defrule start ?f <- (box (one FALSE)) => (modify ?f (one (given))))")
    env.build("(defrule started (box (one ~FALSE)) =>)")
    env.assert_string("(box (one FALSE))")
    assert env.run(check=True) == 2


def test_a_router_cannot_answer_with_an_awaitable(capsys):
    class Slow(clipsc.Router):
        def query(self, name):
            return Later()

    env = clipsc.Environment()
    env.add_router(Slow("slow", 10))
    env.write_router("stdout", "kept")
    printed = capsys.readouterr()
    assert printed.out == "kept" and "cannot await" in printed.err


@pytest.mark.parametrize(
    "expression",
    [
        *(
            f"({name} (given) 1)"
            for name in ["+", "-", "*", "/", "<", "<=", ">", ">=", "=", "<>", "max", "mod"]
        ),
        *(f"({name} 1.5 (given))" for name in ["+", "-", "*", "/", "<", "<=", ">", ">=", "="]),
        "(upcase (given))",
        "(upcase (same (create$ 1 (given))))",
        "(loop-for-count (?i 1 (given)) do)",
        "(retract (given))",
        "(whole (given))",
        "(progn (set-dynamic-constraint-checking TRUE) (assert (box (count (given)))))",
        "(progn (set-dynamic-constraint-checking TRUE) (make-instance of CRATE (count (given))))",
        "(send (make-instance of CRATE) put-one 1 (given))",
        "(send (given) open)",
        '(format nil "%d" (given))',
    ],
)
def test_an_error_names_the_python_type(env, expression):
    env.define_function(lambda: DAY, "given")
    with pytest.raises(clipsc.CLIPSError, match="a Python `date`"):
        env.eval(expression)


def test_a_slot_that_refuses_an_object_names_its_type(env):
    with pytest.raises(TypeError, match=r"is given an external address \(a Python `date`\)"):
        env.find_template("box").assert_fact(count=DAY)
