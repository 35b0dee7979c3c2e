"""Backward chaining: `prove`, the commands, and agreement with a forward run."""

import random
from itertools import islice

import pytest
from oracle.engines import Ours

from clipsc import CLIPSError, Environment

FAMILY = """
(deffacts family (parent ann bob) (parent bob george))
(defrule direct (parent ?a ?b) => (println "fired") (assert (ancestor ?a ?b)))
(defrule distant (ancestor ?a ?b) (parent ?b ?c) => (assert (ancestor ?a ?c)))
"""


def loaded(text):
    env = Environment()
    env.build(text)
    env.reset()
    return env


def values(env, goal):
    return [tuple(answer.bindings.values()) for answer in env.prove(goal)]


def test_left_recursion_ends_and_changes_nothing(capfd):
    env = loaded(FAMILY)
    near, far = env.prove("(ancestor ?who george)")
    assert (near.bindings, far.bindings) == ({"who": "bob"}, {"who": "ann"})
    assert far.proof.rule == "distant"
    assert [one.fact for one in far.proof.premises] == ["(ancestor ann bob)", "(parent bob george)"]
    assert (len(list(env.facts())), len(list(env.activations()))) == (2, 2)
    assert capfd.readouterr().out == ""


def test_endless_answers_come_lazily():
    env = loaded("(deffacts d (n 0)) (defrule r (n ?x) => (assert (n (+ ?x 1))))")
    assert [one.bindings["x"] for one in islice(env.prove("(n ?x)"), 4)] == [0, 1, 2, 3]


def test_a_long_chain_takes_no_stack():
    env = loaded("(deffacts d (n 0)) (defrule r (n ?x&:(< ?x 3000)) => (assert (n (+ ?x 1))))")
    (answer,) = env.prove("(n 3000)")
    assert len(str(answer.proof).splitlines()) == 3001


def test_binds_functions_defaults_and_multifields():
    env = loaded("""
        (deftemplate sum (slot of) (slot unit (default cm)) (multislot rest))
        (deffunction twice (?x) (* 2 ?x))
        (deffacts d (row 1 2 3))
        (defrule r ?f <- (row $? ?x $?rest) => (retract ?f) (bind ?x (twice ?x))
          (bind ?y (+ ?x 1)) (assert (sum (of ?y) (rest $?rest end))))""")
    assert values(env, "(sum (of ?n&~5) (unit ?u) (rest $?r))") == [
        (3, "cm", (2, 3, "end")),
        (7, "cm", ("end",)),
    ]


def test_a_variable_inside_not_is_its_own():
    env = loaded("(deffacts d (a 1) (b 2)) (defrule r (not (a ?x)) (b ?x) => (assert (c ?x)))")
    assert values(env, "(c 2)") == []


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("(not (b)) => (assert (b))", "a `not` in it depends"),
        ("(a) => (if TRUE then (assert (b)))", "inside another action"),
        ("(a) => (announce)", "inside another action"),
        ("(a) => (assert (b (gensym)))", "`gensym`"),
        ("(a) (test (announce)) => (assert (b))", "`assert`"),
        ("?f <- (a) => (assert (b ?f))", "address `?f`"),
        ("(object) => (assert (b))", "objects"),
        ("(a) => (return) (assert (b))", "`return`"),
        ('(a) => (assert-string "(b)")', "from text"),
    ],
)
def test_an_unusable_rule_is_named(rule, reason, capfd):
    env = loaded(
        f"(defclass C (is-a USER)) (deffunction announce () (assert (b))) (defrule r {rule})"
    )
    assert values(env, "(b $?)") == []
    out = capfd.readouterr().out
    assert "rule `r` cannot be used backward" in out
    assert reason in out


@pytest.mark.parametrize(
    "goal", ["", "a", "(a", "(a))", "(a) => (b)", "(a ~?x)", "(a (b c))", '(a "', "(test (read))"]
)
def test_a_bad_goal_is_refused_at_once(goal):
    with pytest.raises(CLIPSError):
        Environment().prove(goal)


def test_an_error_in_a_test_is_raised():
    env = loaded("(deffacts d (a x)) (defrule r (a ?x) => (assert (b (+ ?x 1))))")
    with pytest.raises(CLIPSError, match="ARGACCES2"):
        values(env, "(b ?)")
    with pytest.raises(CLIPSError, match=r"1 \| \(a \?x&"):
        values(env, "(a ?x&:(> ?x 1))")


def test_the_commands(capfd):
    env = loaded(FAMILY)

    def said(command):
        env.eval(command)
        return capfd.readouterr().out.splitlines()

    assert said("(back-run)") == ["There are no goals."]
    env.eval("(defgoal (ancestor   ?who george))")
    assert said("(goals)") == ["(ancestor ?who george)"]
    assert said("(back-step)") == ["(ancestor bob george) by rule direct"]
    assert said("(goals)") == ["(parent bob george)"]
    assert said("(back-run)") == [
        "  (parent bob george) is fact f-2",
        "All goals have been satisfied.",
        "  ?who = bob",
    ]
    assert said("(back-run)")[-1] == "  ?who = ann"
    assert said("(back-run)") == ["No further answer."]
    env.assert_string("(parent eve george)")
    assert said("(back-run)")[-1] == "  ?who = bob"
    env.eval("(defgoal (parent ?who bob))")
    assert said("(back-run)")[-1] == "  ?who = ann"
    env.eval("(undefgoal (ancestor ?who george))")
    assert said("(goals)") == ["(parent ?who bob)"]
    with pytest.raises(CLIPSError, match="no goal"):
        env.eval("(undefgoal (other))")
    env.clear()
    assert said("(goals)") == []


def random_program(draw):
    """Relations r0 to r3. A rule denies only lower ones, which salience derives first."""

    def pattern(most, fields=("?x", "?y", "?z", "?", "1", "~2", "0|3", "?x&:(> ?x 0)")):
        return f"(r{draw.randint(0, most)} {draw.choice(fields)} {draw.choice(fields)})"

    facts = (f"(r{draw.choice('00123')} {draw.randrange(4)} {draw.randrange(4)})" for _ in range(9))
    constructs = [f"(deffacts d {' '.join(facts)})"]
    for number in range(6):
        level = draw.randint(1, 3)
        first, second = draw.randint(0, level), draw.randint(0, level)
        start = [f"(r{first} ?x ?y)", f"(r{first} ?x ?z) (r{second} ?z ?y)"]
        more = [
            "",
            "(test (<> ?x ?y))",
            pattern(level),
            f"(or {pattern(level)} {pattern(level)})",
            f"(exists {pattern(level)})",
            f"(not {pattern(level - 1)})",
            f"(not (and {pattern(level - 1)} {pattern(level - 1)}))",
            f"(forall {pattern(level - 1)} {pattern(level - 1)})",
        ]
        head = " ".join(draw.choices(["?x", "?y", "?x", "?y", "2", "(mod (+ ?x ?y) 4)"], k=2))
        conditions = " ".join([draw.choice(start), *draw.sample(more, draw.randint(0, 2))])
        constructs.append(
            f"(defrule q{number} (declare (salience {-level})) {conditions}"
            f" => (assert (r{level} {head})))"
        )
    return "\n".join(constructs)


@pytest.mark.parametrize("seed", range(30))
def test_the_answers_are_what_a_forward_run_derives(seed):
    env = loaded(random_program(random.Random(seed)))
    names = ["r1", "r2", "r3"]
    proved = {
        name: [sorted(values(env, f"({name} {rest})")) for rest in ("?a ?b", "1 ?b", "?a 2")]
        for name in names
    }
    env.run()
    for name in names:
        rows = sorted(tuple(fact) for fact in env.facts() if fact.template.name == name)
        narrowed = [(b,) for a, b in rows if a == 1], [(a,) for a, b in rows if b == 2]
        assert proved[name] == [rows, *narrowed]


def test_the_functions_of_63_only_compute():
    ours = Ours(dialect="6.3")
    ours("(assert (pair 8 2))")
    ours("(defrule r (pair $?p) => (assert (ratio (/ (nth 1 ?p) (length ?p)))))")
    ours("(defgoal (ratio ?r))")
    assert "4.0" in ours("(back-run)").output
    ours("(defrule s (pair $?p) (test (> (/ (length ?p) 2) 5)) =>)")
    assert "is false" in ours("(why-not s)").output


def test_undo_leaves_the_goals_alone(capfd):
    env = loaded(FAMILY)
    env.set_history(10)
    env.eval("(defgoal (ancestor ?who bob))")
    env.assert_string("(parent eve bob)")
    assert env.undo()
    env.eval("(goals)")
    assert capfd.readouterr().out == "(ancestor ?who bob)\n"
