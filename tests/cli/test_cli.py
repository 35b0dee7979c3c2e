"""`clipsc build`, `clipsc run` and a generated module as a script."""

import os

import pytest

COUNT = """
(deffacts start (count 1))
(defrule step ?f <- (count ?n&:(< ?n 4)) => (retract ?f) (println ?n) (assert (count (+ ?n 1))))
"""


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return write


def test_default_output_is_importable_and_runs_nothing(write, clipsc, python):
    assert clipsc("build", write("my-rules.clp", COUNT)).returncode == 0
    code = "import my_rules; e = my_rules.Environment(); print(e.run()); e.reset(); print(e.run())"
    assert python("-c", code).stdout == "0\n1\n2\n3\n3\n"


def test_a_module_needs_only_the_runtime(write, clipsc, python):
    write("more.fct", "(count 0)")
    clipsc("build", write("p.clp", COUNT + '(defrule r => (assert-string "(a 1)") (read))'))
    code = (
        "import sys, p; e = p.Environment(); e.reset(); e.load_facts('more.fct'); e.run();"
        "print({'lark', 'jinja2', 'black', 'clipsc'} & set(sys.modules))"
    )
    assert python("-c", code).stdout.endswith("3\nset()\n")


def test_without_the_compiler_only_eval_fails(write, clipsc, python):
    clipsc("build", write("p.clp", '(defrule r => (println before) (eval "(+ 1 2)"))'))
    code = "import sys, runpy; sys.modules['clipsc'] = None; runpy.run_path('p.py', {}, '__main__')"
    ran = python("-c", code)
    assert (ran.stdout, ran.returncode) == ("before\n", 1)
    assert "p.clp:1:32: error[COMPILER1]" in ran.stderr


def test_the_same_input_gives_the_same_bytes(write, clipsc, tmp_path):
    write("p.clp", COUNT + "(defrule r (or (a ?x ?y) (b ?y ?x)) (not (and (c ?x) (d ?y))) =>)")
    for seed in "12":
        clipsc("build", "p.clp", "-o", f"{seed}.py", env={**os.environ, "PYTHONHASHSEED": seed})
    assert (tmp_path / "1.py").read_bytes() == (tmp_path / "2.py").read_bytes()


def test_a_module_for_another_interface_is_compiled_again(write, clipsc, python, tmp_path):
    write("part.clp", COUNT)
    clipsc("build", write("p.clp", '(load "part.clp")'))
    module = tmp_path / "p.py"
    text = module.read_text().replace("interface=", "interface=-").replace("link.", "link.gone_")
    module.write_text(text)
    (tmp_path / "part.clp").unlink()
    assert python("p.py").stdout == "1\n2\n3\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(defrule r (a) (println a)\n  a =>)", "p.clp:2:3: error[PRNTUTIL2]: expected a pattern"),
        ("(defrule r => (shout a))", "p.clp:1:16: error[EXPRNPSR3]: there is no function `shout`"),
        (
            "(defrule r (dog (age 1)) =>)",
            "p.clp:1:13: error[PRNTUTIL2]: there is no template `dog`",
        ),
        ("(defrule r (a ?x) => (println ?y))", "p.clp:1:31: error[PRCCODE3]: variable `?y`"),
    ],
)
def test_a_compile_error_leaves_no_output(text, message, write, clipsc, tmp_path):
    built = clipsc("build", write("p.clp", text))
    assert (built.returncode, built.stdout) == (1, "")
    assert built.stderr.startswith(message)
    assert not (tmp_path / "p.py").exists()


def test_a_failed_build_keeps_the_old_output(write, clipsc, python):
    clipsc("build", write("p.clp", COUNT))
    assert clipsc("build", write("p.clp", "(defrule")).returncode == 1
    assert python("p.py").stdout == "1\n2\n3\n"


def test_another_file_is_never_overwritten(write, clipsc, tmp_path):
    write("p.py", "precious = 1\n")
    built = clipsc("build", write("p.clp", COUNT))
    assert built.returncode == 1
    assert "error[OUTPUT1]" in built.stderr
    assert (tmp_path / "p.py").read_text() == "precious = 1\n"


def test_a_run_time_error_names_the_rule_and_the_line(write, clipsc, python):
    text = "(deffunction half (?n)\n  (div 8 ?n))\n(defrule r =>\n  (println a)\n  (half 0))"
    clipsc("build", write("p.clp", text))
    ran = python("p.py")
    assert (ran.stdout, ran.returncode) == ("a\n", 1)
    assert ran.stderr.startswith("p.clp:2:3: error[PRNTUTIL7]: ")
    assert ran.stderr.splitlines()[1:] == [
        "    2 |   (div 8 ?n))",
        "      |   ^^^^",
        "      = `?n` is the integer `0`",
        "      = in deffunction `half`",
        "      = called from rule `r` at p.clp:5:3",
    ]


def test_script_options(write, clipsc):
    write("more.fct", "(count 3)")
    options = (
        "--facts more.fct --watch rules --strategy breadth --limit 1 --show facts --show agenda"
    )
    assert clipsc("run", write("p.clp", COUNT), *options.split()).stdout.splitlines() == [
        "FIRE    1 step: f-1",
        "1",
        "f-2     (count 3)",
        "f-3     (count 2)",
        "For a total of 2 facts.",
        "MAIN:",
        "   0      step: f-2",
        "   0      step: f-3",
        "For a total of 2 activations.",
    ]


@pytest.mark.parametrize(
    ("commands", "output", "status"),
    [
        ("(reset) (run) (println done)", "1\n2\n3\ndone\n", 0),
        ("(println first)", "first\n1\n2\n3\n", 0),
        ("(run 1) (println done)", "1\ndone\n", 0),
        ("(assert (count 3)) (deffunction go () (reset) (run)) (go)", "1\n2\n3\n", 0),
        ("(run) (exit 7) (println never)", "1\n2\n3\n", 7),
        ("(/ 1 0) (println next)", "next\n1\n2\n3\n", 1),
    ],
)
def test_top_level_commands(commands, output, status, write, clipsc):
    ran = clipsc("run", write("p.clp", f"(clear) {commands} {COUNT}"))
    assert (ran.stdout, ran.returncode) == (output, status)


def test_show_prints_after_exit(write, clipsc):
    ran = clipsc("run", write("p.clp", "(defrule r => (assert (a)) (exit))"), "--show", "facts")
    assert (ran.stdout, ran.returncode) == ("f-1     (a)\nFor a total of 1 fact.\n", 0)


def test_several_files_and_a_load_are_one_program(write, clipsc):
    write("lib/twice.clp", "(deffunction twice (?x) (* 2 ?x))")
    write("lib/main.clp", '(load "twice.clp")')
    ran = clipsc("run", "lib/main.clp", write("use.clp", "(defrule r => (println (twice 4)))"))
    assert ran.stdout == "8\n"


def test_a_file_that_loads_itself(write, clipsc):
    assert "error[LOAD1]" in clipsc("run", write("p.clp", '(load "p.clp")')).stderr


def test_wrong_usage(write, clipsc):
    assert clipsc("run", write("p.clp", COUNT), "--watch", "everything").returncode == 2
    assert clipsc().returncode == 2
    missing = clipsc("run", "missing.clp")
    assert (missing.returncode, "cannot read `missing.clp`" in missing.stderr) == (1, True)


def test_slow_formatting_shows_its_progress_on_a_terminal(write, tmp_path, monkeypatch, capsys):
    from clipsc.cli import commands, main

    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    monkeypatch.setattr(commands, "_PATIENCE", -1)
    monkeypatch.setattr(commands.sys.stderr, "isatty", lambda: True)
    assert main(["build", str(tmp_path / write("p.clp", COUNT))]) == 0
    assert "formatting: " in capsys.readouterr().err
