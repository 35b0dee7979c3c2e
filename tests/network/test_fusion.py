"""Fused code does what the general code does, and makes way for any change."""

import pytest
from oracle.engines import Real

import clipsc

RULES = [
    "(deftemplate job (slot n) (slot kind) (slot state (default new)))",
    """(defrule next (declare (salience -1)) ?f <- (next ?n) => (retract ?f)
         (assert (job (n ?n) (kind (mod ?n 7))) (next (+ ?n 1))))""",
    "(defrule take ?j <- (job (state new) (kind ?k)) (not (held ?k)) => (modify ?j (state done)))",
    "(defrule pair (job (state done) (kind ?k) (n ?n)) (mate ?k ?m) => (assert (paired ?n ?m)))",
    "(defrule any (job (state new) (kind ?k)) (exists (mate ?k ?)) =>)",
    *(f"(defrule kind-{k} (job (kind {k}) (n ?n&:(oddp ?n))) =>)" for k in range(6)),
    "(deffacts start (next 0) (held 3) (mate 1 a) (mate 1 b) (mate 3 c))",
]


def fused_templates(env):
    templates = env._engine.catalog.existing("deftemplate")
    return {one.name for one in templates if one.alpha.out.__name__ == "fused"}


@pytest.mark.parametrize(
    "change",
    [
        "(watch activations)",
        "(undefrule pair)",
        "(set-strategy breadth)",
        '(build "(defrule late (job (n 9999)) =>)")',
        "(retract 2)",
        "(matches take succinct)",
    ],
)
def test_a_long_run_is_fused_and_goes_on_as_in_clips(change, capsys):
    env, real = clipsc.Environment(), Real()
    for rule in RULES:
        env.build(rule)
        real(rule)
    for command in "(reset)", "(run 2000)", change, "(watch rules)", "(run 60)", "(agenda)":
        capsys.readouterr()
        env.eval(f"(progn {command} (void))")
        assert capsys.readouterr().out == real(f"(progn {command} (void))").output
        assert command != "(run 2000)" or fused_templates(env) == {"job", "next"}


def test_a_short_run_is_not_fused():
    env = clipsc.Environment()
    env.build("".join(RULES))
    env.reset()
    assert (env.run(150), fused_templates(env)) == (150, set())
