"""What docs/limits.md promises: large programs work, and larger ones are refused quickly."""

import json
import resource
import sys

import pytest

from clipsc_runtime.formats.shallow_json import read_json


def nested(opening, inner, closing=")", depth=200):
    """`#` in the opening stands for the level."""
    return "".join(opening.replace("#", str(n)) for n in range(depth)) + inner + closing * depth


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def under_ifs(inner, depth=200):
    return nested("(if (> ?x 0) then ", inner, depth=depth)


# Each is the body of a function whose `?x` is 1, with the value that it has.
BODIES = {
    nested("(+ ?x ", "0"): "200",
    under_ifs("7"): "7",
    nested("(loop-for-count (?i# 1) ", "(return (+ ?i0 ?i199))"): "2",
    nested("(while (= ?x 1) ", "(bind ?x 5) (bind ?new 3)") + "(+ ?x ?new)": "8",
    nested("(foreach ?i# (create$ 4) ", "?i0", depth=40): "4",
    f"(loop-for-count (?i 9) (bind ?n ?i) {under_ifs('(if (= ?i 3) then (break))', 40)}) ?n": "3",
    under_ifs("(while TRUE (break)) (return FALSE)", 40) + " wrong": "FALSE",
    "(down 5000)": "5000",
    "(loop-for-count 6 (bind ?x ?x ?x ?x ?x ?x ?x ?x ?x ?x ?x)) (length$ ?x)": "1000000",
}
LARGE = f"""
(deffunction down (?n) (if (= ?n 0) then 0 else (+ 1 (down (- ?n 1)))))
{"".join(f"(deffunction f{n} (?x) {body})" for n, body in enumerate(BODIES))}
(defrule start =>
  {"".join(f"(println (f{n} 1))" for n in range(len(BODIES)))}
  (loop-for-count (?i 0 99) (assert (link ?i ?i (+ ?i 1)))))
(defrule chain {"".join(f"(link {n} ?v{n} ?v{n + 1})" for n in range(99))} (link 99 ?v99 ?x)
  (test {nested("(if (> ?x ?v0) then (loop-for-count 1 do 1) ", "TRUE", depth=40)})
  => {under_ifs("(println ?x) (return)", 40)} (println wrong))
(defrule deep (declare (salience -1)) {nested("(not (and (link 0 ? ?) ", "(link $?)", "))", 100)}
  => (println deep))
"""


@pytest.mark.parametrize("built", [True, False], ids=["built", "live"])
def test_large_programs_work(built, clipsc, python, tmp_path):
    (tmp_path / "p.clp").write_text(LARGE)
    if built:
        assert clipsc("build", "--no-format", "p.clp", "-o", "p.py").returncode == 0
        start = "import p; env = p.Environment()"
    else:
        start = "import clipsc; env = clipsc.Environment(); env.load('p.clp')"
    ran = python("-c", f"{start}; env.reset(); env.run()", preexec_fn=capped)
    assert (ran.stderr, ran.stdout.split()) == ("", [*BODIES.values(), "100", "deep"])


def test_an_error_deep_inside_has_its_place(clipsc, tmp_path):
    failing = under_ifs("\n(/ 1 (- ?x 1))", 40)
    (tmp_path / "p.clp").write_text(f"(defrule r => (bind ?x 1) {failing})")
    assert "p.clp:2:1: error[PRNTUTIL7]" in clipsc("run", "p.clp").stderr


@pytest.mark.parametrize(
    ("code", "program"),
    [
        ("LIMIT1", "(deffunction f () (+ 1 (f))) (defrule r => (f))"),
        ("LIMIT3", f"(defrule r => {nested('(abs ', '1', depth=5000)})"),
        ("LIMIT4", f"(defrule r {'(or (a) (b))' * 60} =>)"),
    ],
    ids=["recursion", "nesting", "branches"],
)
def test_past_a_limit_comes_a_refusal(code, program, clipsc, tmp_path):
    (tmp_path / "p.clp").write_text(program)
    ran = clipsc("run", "p.clp", preexec_fn=capped)
    assert ran.returncode > 0
    assert f"error[{code}]" in ran.stderr
    assert "Traceback" not in ran.stderr


# A low recursion limit lets small input show what the largest does under the usual one.
SHORT_STACK = """
import json, pickle, sys, threading, clipsc

def main():
    for program in json.load(sys.stdin):
        env = clipsc.Environment()
        env.build(program)
        env.reset()
        env = pickle.loads(pickle.dumps(env))
        assert "nothing" in str(env.why_not("never"))
        print(len(list(env.prove("(ok)"))), env.run())
    nested = [1]
    for _ in range(3000):
        nested = [nested, 2]
    print(env.call("length$", nested))

sys.setrecursionlimit(200)
threading.stack_size(1 << 20)
thread = threading.Thread(target=main)
thread.start()
thread.join()
"""


def test_input_deeper_than_the_stack_is_compiled_explained_and_proved(python):
    deep = nested("(and ", f"(a ?x) (test {nested('(not ', '(> ?x 0)')})")
    fields = "(a $?x" + " $?" * 3 + ")"
    members = "".join(f"(?f{n} a)" for n in range(200))
    never = f"(defrule never (a ?x) (test (eq nothing {nested('(abs ', '?x')})) =>)"
    cases = "".join(f"(case (progn (if ?x then {n})) then {n})" for n in range(250, 0, -1))
    programs = [
        f"(deffacts d (a 1)) (defrule r (a ?x) => (assert (ok)) (println (switch ?x {cases})))"
        + never,
        f"(deffacts d (a 1)) (defrule r {deep} => (assert (ok))) {never}",
        f"(deffacts d (a 1)) (defrule r (exists {fields}) => (assert (ok))"
        f" (println (any-factp ({members}) TRUE))) {never}",
    ]
    ran = python("-c", SHORT_STACK, stdin=json.dumps(programs))
    assert ran.stderr == ""
    assert ran.stdout.split() == ["1", "1", "1", "1", "1", "TRUE", "1", "1", "3001"]


NESTED_FILES = """
import hashlib, sys, threading, clipsc

def refusal(load, heading, body):
    content = heading + body + b"\\n"
    if b"state" in heading:
        content += b"sha256 %s\\n" % hashlib.sha256(content).hexdigest().encode()
    with open("file", "wb") as file:
        file.write(content)
    try:
        load("file")
    except clipsc.CLIPSError as error:
        return error.code

def main():
    env = clipsc.Environment(strict=True)
    for body in b"[" * 99999 + b"]" * 99999, rb'["]\\"]\\\\",{"}":' * 99999:
        print(
            refusal(env.load_state, b"clipsc state 1\\n", body),
            refusal(lambda name: env.load(name, binary=True), b"", body),
            refusal(lambda name: env.call("bload-facts", name), b"clipsc facts 1\\n", body),
        )

sys.setrecursionlimit(10**6)
threading.stack_size(1 << 20)
thread = threading.Thread(target=main)
thread.start()
thread.join()
"""


def test_a_deeply_nested_file_is_refused_under_any_recursion_limit(python):
    ran = python("-c", NESTED_FILES)
    assert (ran.returncode, ran.stderr, ran.stdout) == (0, "", "STATE1 BLOAD2 FACTFILE1\n" * 2)


def test_brackets_in_strings_are_no_nesting():
    document = {"[" * 99: ["\\", '"[' * 99, "\u00e9{", "", {}]}
    for escaping in True, False:
        assert read_json(json.dumps(document, ensure_ascii=escaping).encode()) == document


@pytest.mark.parametrize(
    ("conditions", "facts"),
    [
        ("(go)" + " (a)" * 600, "(a) (go)"),
        ("(go)" + " (not (b))" * 600, "(go)"),
        ("(go) " + nested("(not (and (a) ", "(a)", "))", 240), "(go) (a)"),
        ("(go) (w" + " k" * 1100 + ")", "(go) (w" + " k" * 1100 + ")"),
    ],
    ids=["patterns", "negations", "groups", "fields"],
)
def test_a_rule_may_be_longer_than_a_stack_is_deep(conditions, facts):
    from clipsc import Environment

    env = Environment(strict=True)
    env.build(f"(defrule r {conditions} =>) (deffacts start {facts})")
    for _ in range(2):
        env.reset()
        assert env.run() == 1
    env.clear()


SHORT_OF_MEMORY = """
import resource, sys, clipsc

env = clipsc.Environment()
env.build("(deffunction f (?n) (if (= ?n 0) then 0 else (+ 1 (f (- ?n 1)))))")
env.call("f", 1)
with open("/proc/self/statm") as sizes:
    used = int(sizes.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (int(sys.argv[1]) << 20),) * 2)
try:
    print(env.call("f", 20_000))
except clipsc.CLIPSError as error:
    print(error.code)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("spare_megabytes", "outcome"), [(8, "LIMIT2"), (300, "20000")])
def test_a_deep_recursion_fits_under_ulimit_or_says_so(spare_megabytes, outcome, python):
    assert python("-c", SHORT_OF_MEMORY, spare_megabytes).stdout == f"{outcome}\n"
