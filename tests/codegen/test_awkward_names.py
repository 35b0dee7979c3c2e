"""Whatever the names and strings of a program hold, they stay data in the generated code."""

import pytest

from clipsc.building.output import default_output

NAMES = [
    *["def", "None", "lambda", "yield", "env", "link", "program", "def_", "self_"],
    *["a'b", "a'''b", "a\\b", "a\\", "a\\N{x}", "a{{x}}", "a{%x%}", "a{#x", "a{0}", "a%s", "a#b"],
    *["a-b", "a_b", "a.b", "A-b", "a-b_2", "clips.x", "\u00e9", "e\u0301", "\ufb01", "fi"],
    *["a\u2028b", "a\u0085b", "a\u202eb", "a\U0001f600"],
]
STRINGS = ['"""', "'''", "\\", 'a\\"', '"', "a\nb", "{{ 1 }} {% x %}", "\n# x:1:1\n", "\u2028\f"]
FILES = ["class.clp", 'a """ \\ {{ x }}\nb.clp', "coding: rot13 .clp"]

CONSTRUCTS = """
(defglobal ?*@* = {number})
(deftemplate @ {text} (slot @ (default {text})))
(deffacts @ {text} (@))
(deffunction @ {text} (?@) (+ ?@ ?*@*))
(defgeneric @/g {text})
(defmethod @/g {text} ((?@ INTEGER)) (@ ?@))
(defclass @ {text} (is-a USER) (slot @ (default @)))
(defmessage-handler @ @ {text} (?@) (str-cat ?self:@ ?@))
(definstances @ {text} (@ of @))
(defrule @ {text} (declare (salience -{number}))
  (@ (@ ?@&{text})) (object (is-a @) (name ?it) (@ @))
  => (println (@/g 1) " " (send ?it @ ?@)))
"""


def quoted(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def every_construct(names):
    """A program that uses each name for a construct of every kind, and what it prints."""
    program, output = "", ""
    for number, name in enumerate(names):
        text = STRINGS[number % len(STRINGS)]
        program += CONSTRUCTS.format(number=number, text=quoted(text)).replace("@", name)
        output += f"{number + 1} {name}{text}\n"
    return program, output


def every_variable(names):
    """The same for variables of one rule, and for modules."""
    variables = " ".join(f"?{name}" for name in names)
    numbers = " ".join(map(str, range(len(names))))
    program = f"(deffacts row (row {numbers}))"
    program += f"(defrule row (row {variables}) => (println (implode$ (create$ {variables}))))"
    return program + "".join(f"(defmodule {name})" for name in names), numbers + "\n"


@pytest.mark.parametrize("make", [every_construct, every_variable])
def test_names_stay_distinct_built_and_live(make, clipsc, python, tmp_path):
    program, output = make(NAMES)
    (tmp_path / "p.clp").write_text(program, encoding="utf-8")
    assert clipsc("build", "--no-format", "p.clp", "-o", "p.py").stderr == ""
    start = "env.reset(); env.run()"
    built = python("-c", f"import p; env = p.Environment(); {start}")
    live = python("-c", f"import clipsc; env = clipsc.Environment(); env.load('p.clp'); {start}")
    assert (built.stderr, built.stdout) == ("", output)
    assert (live.stderr, live.stdout) == ("", output)


def test_file_names_stay_data(clipsc, python, tmp_path):
    for number, (name, text) in enumerate(zip(FILES, STRINGS, strict=False)):
        rule = f"(defrule r{number} (declare (salience -{number})) => (print {quoted(text)}))"
        (tmp_path / name).write_text(rule)
    assert clipsc("build", *FILES, "-o", "p.py").returncode == 0
    ran = python("-c", "import p; env = p.Environment(); env.reset(); env.run()")
    assert (ran.stderr, ran.stdout) == ("", "".join(STRINGS[: len(FILES)]))


def test_an_error_shows_the_line_of_the_right_file(clipsc, python, tmp_path):
    stems = ["a\nb", "a\tb", "a?b", "\udcff", "\udcfe", "A", "a", "\u00e9", "e\u0301"]
    folder = "class '\"\\ {{ x }}\n\udcfd"
    (tmp_path / folder).mkdir()
    files = [f"{folder}/{stem}.clp" for stem in stems]
    for number, file in enumerate(files):
        (tmp_path / file).write_text(f"(defrule r{number} (go ?zero) => (div {number} ?zero))")
    assert clipsc("build", *files, "-o", "p.py").returncode == 0
    runs = f"env.assert_string('(go 0)'); [env.run() for _ in range({len(files)})]"
    errors = python("-c", f"import p; env = p.Environment(); {runs}").stderr
    for number, message in enumerate(errors.split("error[PRNTUTIL7]")[1:]):
        assert f"| (defrule r{number} " in message
    assert number == len(files) - 1


@pytest.mark.parametrize("stem", [*NAMES, "class", "1", "\u00b2", "\u2460", "\udcff", "a\nb"])
def test_a_module_can_be_imported_by_its_default_name(stem):
    name = default_output(f"{stem}.clp").stem
    assert compile(f"import {name}", "", "exec").co_names == (name,)


def test_a_build_leaves_the_module_of_a_namesake_alone(clipsc, python, tmp_path):
    (tmp_path / "a-b.clp").write_text("(defrule r => (println dash))")
    (tmp_path / "a_b.clp").write_text("(defrule r => (println underscore))")
    assert [clipsc("build", "a-b.clp").returncode for _ in range(2)] == [0, 0]
    assert "error[OUTPUT1]: `a_b.py` was built from `a-b.clp`" in clipsc("build", "a_b.clp").stderr
    assert python("a_b.py").stdout == "dash\n"
    (tmp_path / "a-b.clp").unlink()
    assert clipsc("build", "a_b.clp").returncode == 0
    assert python("a_b.py").stdout == "underscore\n"
