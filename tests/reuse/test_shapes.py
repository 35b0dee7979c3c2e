"""Forms that differ only in their constants share code, and their constants are still checked."""

import pytest

import clipsc

PARCEL = "(deftemplate parcel (slot kind (allowed-values a b c)) (slot kg (range 0 99)))"


def fee(number, kind="a", salience=0):
    return (
        f'(defrule fee-{number} "row {number}" (declare (salience {salience}))\n'
        f"  (parcel (kind {kind}) (kg ?kg&:(> ?kg {number})))\n"
        f"  => (assert (fee {number} (/ ?kg {number % 10}))))"
    )


@pytest.fixture
def env():
    made = clipsc.Environment()
    made.build("\n".join([PARCEL, *(fee(n, "abc"[n % 3], -n) for n in range(1, 40))]))
    return made


def test_a_table_is_compiled_a_few_times(env, compiled):
    env.assert_string("(parcel (kind b) (kg 8))")
    assert env.run() == 3
    assert [tuple(fact) for fact in env.facts()][1:] == [(1, 8.0), (4, 2.0), (7, 8 / 7)]
    assert len(compiled) <= 6


def test_each_rule_has_its_own_text(env):
    assert str(env.find_rule("fee-25")) == (
        '(defrule MAIN::fee-25 "row 25" (declare (salience -25)) '
        "(parcel (kind b) (kg ?kg&:(> ?kg 25))) => (assert (fee 25 (/ ?kg 5))))"
    )


def test_an_error_names_the_rule_and_its_own_line(env):
    env.assert_string("(parcel (kind a) (kg 31))")
    with pytest.raises(clipsc.CLIPSError, match=r"(?s)<build>:91:22.*fee-30"):
        env.run(check=True)


@pytest.mark.parametrize(
    ("rule", "code"),
    [(fee(50, kind="d"), "CSTRNCHK1"), (fee(50, salience=10001), "PRNTUTIL9")],
)
def test_a_constant_that_does_not_fit_is_refused(env, rule, code):
    with pytest.raises(clipsc.CLIPSError, match=code):
        env.build(rule)


def test_rules_of_one_shape_share_the_nodes_that_they_would_share(env, capsys):
    env.build(fee(25, "b").replace("fee-25", "twin"))
    terminals = [env._engine.catalog.current.tables["defrule"][name] for name in ("fee-25", "twin")]
    assert terminals[0].branches[0].parent is terminals[1].branches[0].parent


def test_expressions_share_code(compiled):
    env = clipsc.Environment()
    values = [env.eval(f'(str-cat "n{n}" (+ {n} 1))') for n in range(20)]
    assert values == [f"n{n}{n + 1}" for n in range(20)]
    assert len(compiled) == 3


@pytest.mark.parametrize(
    ("text", "good", "bad"),
    [
        ("(switch 1 (case 1 then a) (case {} then b))", range(2, 8), 1),
        ("(if TRUE {} 1)", ["then"] * 6, "than"),
        ("(assert (a {} 1))", "bcdefg", "="),
    ],
)
def test_a_constant_that_the_compiler_looks_at_is_no_blank(text, good, bad):
    env = clipsc.Environment()
    for constant in good:
        env.eval(text.format(constant))
    with pytest.raises(clipsc.CLIPSError):
        env.eval(text.format(bad))


def test_a_check_against_instances_is_made_each_time():
    env = clipsc.Environment()
    env.build("(defclass A (is-a USER)) (deftemplate t (slot s (allowed-classes A)))")
    instance = env.find_class("A").make_instance("x")
    for _ in range(5):
        env.eval("(progn (if FALSE then (assert (t (s [x])))) 1)")
    instance.unmake()
    with pytest.raises(clipsc.CLIPSError, match="CSTRNCHK1"):
        env.eval("(progn (if FALSE then (assert (t (s [x])))) 1)")
