"""No input and no misuse of the Python interface crashes or hangs the process.

Each case runs in a process of its own, on whichever form of the kernel is in use, and on a thread
with a small stack. CLIPSC_TEST_CHAIN=1000000 makes the chains longer.
"""

import os
from textwrap import dedent, indent

import pytest

# Freeing so many by recursion would overflow the stack of 1 MB, at 35 bytes for each.
CHAIN = int(os.environ.get("CLIPSC_TEST_CHAIN", 30_000))
SCRIPT = """
import faulthandler, gc, itertools, signal, threading, weakref
from concurrent.futures import ThreadPoolExecutor
import clipsc

def loaded(text, **options):
    env = clipsc.Environment(**options)
    env.build(text)
    env.reset()
    return env

def repeatedly(action):
    done = threading.Event()
    def repeat():
        while not done.wait(0.1):
            action()
    threading.Thread(target=repeat, daemon=True).start()
    return done

def case():
{body}

faulthandler.enable()
faulthandler.dump_traceback_later(100, exit=True)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.stack_size(1 << 20)
{call}
print("survived")
"""


@pytest.fixture
def survives(python):
    """Runs some Python, which must reach its end."""

    def run(body, call="ThreadPoolExecutor().submit(case).result()"):
        ran = python("-c", SCRIPT.format(body=indent(dedent(body), "    "), call=call))
        assert (ran.returncode, ran.stdout[-9:]) == (0, "survived\n"), ran.stderr[-3000:]

    return run


FILL = f"(loop-for-count (?i {CHAIN}) (assert (n ?i)))"
# The constructs, what fills the chain, and the activations that it leaves.
CHAINS = {
    "matches": ("(defrule r (go) (n ?) (never) =>)", FILL, 0),
    "activations": ("(defrule r (go) (n ?) =>)", FILL, CHAIN),
    "ranked": ("(defrule r (n ?) (go) =>)", f"(set-strategy lex) {FILL}", CHAIN),
    "blocked": ("(defrule r (n ?) (not (go)) (never) =>)", FILL, 0),
    "results": ("(defrule r (exists (go) (n ?)) =>)", FILL, 1),
    "entries-of-one-fact": (
        "(defrule r (go) (row $? ?x $?) (never ?x) =>)",
        f'(bind ?text "x") (while (< (str-length ?text) {CHAIN * 2 - 1})'
        ' (bind ?text (str-cat ?text " " ?text))) (assert (row (explode$ ?text)))',
        0,
    ),
    "supported": (
        f"(defrule a (logical (go)) => (assert (n 1)))"
        f"(defrule b (logical (n ?i&~{CHAIN})) => (assert (n (+ ?i 1))))",
        "(run)",
        0,
    ),
    "facts-in-facts": (
        "(defrule r (go) (n ?) (never) =>)",
        f"(bind ?f nil) (loop-for-count {CHAIN} (bind ?f (assert (n ?f))))",
        0,
    ),
}


@pytest.mark.parametrize("kind", CHAINS)
def test_a_long_chain_is_freed_at_once(survives, kind):
    constructs, fill, activations = CHAINS[kind]
    survives(f"""
        for ending in ["(retract 1)", "(retract *)", "(reset)", "(clear)", None]:
            env = loaded({constructs!r} "(deffacts start (go))", strict=True)
            env.eval({f"(progn {fill} TRUE)"!r})
            if ending is None:
                assert sum(1 for _ in env.activations()) == {activations}
                gone = weakref.ref(env)
                del env
                gc.collect()
                assert gone() is None
            else:
                env.eval(ending)
                assert env.run() == (ending == "(reset)" and {kind == "supported"}) * {CHAIN}
    """)


# The conditions, and the facts that satisfy them once, the first of which is needed.
LARGE = {
    "5000-patterns": ("(go)" + " (a)" * 5000, "(go) (a)"),
    "groups-900-deep": ("(go) " + "(exists (a) " * 900 + "(go)" + ")" * 900, "(go) (a)"),
    "2000-groups": ("(go)" + " (exists (a) (go))" * 2000, "(go) (a)"),
    "2000-negated-groups": ("(go)" + " (not (and (a) (b)))" * 2000, "(go) (a)"),
    "2000-fields": (
        "(w " + " ".join(f"?x{n}" for n in range(2000)) + ")",
        "(w" + " k" * 2000 + ")",
    ),
    "2000-runs": ("(w" + " $?" * 2000 + ")", "(w)"),
}


@pytest.mark.parametrize("kind", LARGE)
def test_a_large_rule_fits_a_small_stack(survives, kind):
    conditions, facts = LARGE[kind]
    survives(f"""
        env = loaded("(defrule r {conditions} =>) (deffacts start {facts})", strict=True)
        assert env.run() == 1
        env.eval("(retract 1)")
        assert env.run() == 0
        env.eval("(assert {facts})")
        assert env.run() == 1
        env.reset()
        assert len(list(env.activations())) == 1
        env.clear()
    """)


# `meddle` stands in each place from which the kernel calls out.
MEDDLED = """
(defclass C (is-a USER) (slot v))
(deffacts start (a 1) (a 2) (b 1) (b 2) (c 1 2 3))
(definstances start (one of C (v 1)))
(defrule joined (a ?x&:(meddle pattern)) (b ?y&:(meddle join ?x ?y)) => (meddle action))
(defrule negated (a ?x) (not (b ?y&:(meddle negation ?x ?y)&?x)) =>)
(defrule grouped (a ?x) (exists (b ?y) (c $? ?z&:(meddle group ?y) $?)) =>)
(defrule keyed (a ?x) (b =(progn (meddle key) ?x)) =>)
(defrule object (object (is-a C) (v ?v&:(meddle object))) (a ?v) =>)
(defrule supported (logical (a ?x)) => (assert (d ?x)) (meddle support) (assert (e ?x)))
(defrule salient (declare (salience (progn (meddle salience) 1))) (b ?) =>)
(defrule last (declare (salience -1)) ?b <- (b 1) => (retract ?b) (assert (a 3)))
"""
MISUSES = {
    "clear": "env.clear()",
    "reset": "env.reset()",
    "undefine": "[rule.undefine() for rule in list(env.rules())]",
    "retract": "[fact.retract() for fact in list(env.facts())]",
    "unmake": "[instance.unmake() for instance in list(env.instances())]",
    "redefine": "env.build('(defrule joined (b ?) (a ?) =>)')",
    "run": "env.run()",
    "agenda": "env.eval('(progn (set-strategy lex) (refresh joined))'), env.delete_activations()",
}


@pytest.mark.parametrize("misuse", MISUSES)
def test_a_function_or_a_router_changes_the_environment(survives, misuse):
    """Each call in turn is the one that meddles. Whatever comes of it, the environment recovers."""
    survives(f"""
        class Tracer(clipsc.Router):
            def query(self, name):
                return name in ("stdout", "stderr", "stdwrn")

            def write(self, name, text):
                meddle()

        def meddle(*_):
            if next(calls) == chosen:
                try:
                    {MISUSES[misuse]}
                except clipsc.CLIPSError:
                    pass
            return True

        def load():
            env.clear()
            env.define_function(meddle)
            env.build({MEDDLED!r})
            env.eval("(progn (set-strategy depth) (set-salience-evaluation when-activated))")
            env.eval("(progn (watch facts) (watch activations) (watch rules))")

        calls, chosen = itertools.count(), None
        env = clipsc.Environment()
        env.add_router(Tracer("tracer", 30))
        load()
        calls = itertools.count()
        env.reset()
        fired, total = env.run(), next(calls)
        assert fired > 10 and total > 50
        for turn in range(total):
            calls, chosen = itertools.count(), turn
            for step in env.reset, env.run:
                try:
                    step()
                except clipsc.CLIPSError as error:
                    assert not error.code.startswith("INTERNAL"), (turn, error)
            chosen = None
            load()
            env.reset()
            assert env.run() == fired, turn
    """)


# Each takes minutes or more, and never activates. Most run no generated code.
JOINS = {
    "comparisons": "(go) (n ?a) (n ?b&~?a) (n ?c&~?b) (m ?d&~?c ?e&~?d)",
    "negation": "(go) (n ?a) (n ?b) (n ?c) (not (m ?d&~?c ?e&?a|?b&~?d)) (never)",
    "group": "(go) (exists (n ?a) (n ?b&~?a) (n ?c) (m ?d&~?c ?e&~?d))",
    "keys": "(go) (n ?a) (n ?b) (n ?c) (n ?d) (never ?a ?d)",
    "predicate": "(go) (n ?a) (n ?b&~?a) (n ?c) (n ?d) (n ?e&:(< ?e ?d 0))",
}
LONG = """
(defrule long {} =>)
(defrule start => (loop-for-count (?i 300) (assert (n ?i) (m ?i ?i))))
(defrule go (declare (salience -1)) => (assert (go)) (assert (ended)))
"""


@pytest.mark.parametrize("kind", JOINS)
def test_a_deadline_and_another_threads_halt_stop_a_long_join(survives, kind):
    survives(f"""
        env = loaded({LONG.format(JOINS[kind])!r})
        assert env.run(1) == 1
        try:
            env.run(timeout=0.05)
            raise AssertionError("the join has ended")
        except clipsc.CLIPSError as error:
            assert error.code == "LIMIT5"

        env.reset()
        assert env.run(1) == 1
        done = repeatedly(env.halt)
        env.run()
        done.set()
        assert "(ended)" not in map(str, env.facts())
    """)


@pytest.mark.parametrize("kind", ["comparisons", "group"])
def test_ctrl_c_is_heard_in_a_long_join(survives, kind):
    """The first would wait for the matching to end, and a later one gives the environment up."""
    body = f"""
        env = loaded({LONG.format(JOINS[kind])!r})
        assert env.run(1) == 1
        try:
            repeatedly(lambda: signal.raise_signal(signal.SIGINT))
            env.run()
            raise AssertionError("the join has ended")
        except KeyboardInterrupt:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    """
    survives(body, call="case()")


def test_a_dropped_environment_is_freed_with_all_that_it_holds(survives):
    survives(f"""
        class Held:
            pass

        def use():
            env, held = clipsc.Environment(), Held()
            env.define_function(lambda *_: env is not None, "meddle")
            env.define_function(lambda: held, "held")
            env.build({MEDDLED!r})
            env.reset()
            env.eval("(assert (a (held)) (b (held)) (c (held)))")
            assert env.run(9) == 9
            return weakref.ref(env), weakref.ref(held)

        references = use()
        gc.collect()
        assert [reference() for reference in references] == [None, None]
        kinds = {{one.__name__ for one in map(type, gc.get_objects()) if "kernel" in repr(one)}}
        assert not kinds & {{"Match", "Entry", "Node", "Level"}}, kinds
    """)
