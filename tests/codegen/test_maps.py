"""A module carries what the runtime needs to know of its code, and its text is never read."""

import re
import runpy

import pytest
from oracle.engines import Ours

import clipsc
from clipsc.cli import main

FAILING = """\
(deffunction share (?n)
   (bind ?half (div ?n 2))
   (div 10 ?n))
(defrule go => (share 0))
"""


def built(folder, text, *options):
    (folder / "p.clp").write_text(text, encoding="utf-8")
    assert main(["build", str(folder / "p.clp"), *options]) == 0
    return folder / "p.py"


def failure(namespace):
    env = namespace["Environment"]()
    env.reset()
    with pytest.raises(clipsc.CLIPSError) as raised:
        env.run(check=True)
    return re.findall(r"p\.clp:(\d+:\d+)", str(raised.value))


@pytest.mark.parametrize("options", [[], ["--no-format"]])
def test_an_imported_module_keeps_its_lines_after_a_rebuild(tmp_path, options):
    namespace = runpy.run_path(str(built(tmp_path, FAILING, *options)))
    built(tmp_path, "(deffacts more (a) (b))\n\n\n" + FAILING, *options)
    assert failure(namespace) == ["3:4", "4:16"]


def test_a_module_needs_neither_its_file_nor_its_comments(tmp_path):
    text = built(tmp_path, FAILING).read_text(encoding="utf-8")
    namespace = {}
    exec(compile(re.sub(r"(?m)^ *#.*", "", text), "nowhere.py", "exec"), namespace)
    assert failure(namespace) == ["3:4", "4:16"]


@pytest.mark.parametrize("name", ["my_var", "my-var", "a.b", "list", "x_", "tête"])
@pytest.mark.parametrize("depth", [0, 15])
def test_a_variable_without_a_value_has_its_own_name(name, depth):
    env = clipsc.Environment()
    use = "(while TRUE " * depth + f"(return ?{name})" + ")" * depth
    env.build(f"(deffunction f (?set) (if ?set then (bind ?{name} 1)) {use})")
    with pytest.raises(clipsc.CLIPSError, match=re.escape(f"variable `?{name}` has no value")):
        env.eval("(f FALSE)")


def test_a_program_that_looks_like_the_marks_is_not_taken_for_them():
    ours = Ours()
    marks = "# The arguments of a call begin.\n# x.clp:9:9\n"
    ours("(deffunction inner () 1)")
    ours(f'(deffunction outer () "\n{marks}" (inner))')
    ours("(watch deffunctions inner)")
    assert ours("(outer)").output.startswith("DFN >> inner ED:2 ()")


def test_a_case_resets_though_the_source_quotes_the_script(tmp_path):
    text = '(deffacts start (a)) (defrule r (a) => (println "program.main(resets=True)"))'
    module = type(runpy)("p")
    module.__file__ = str(built(tmp_path, text))
    vars(module).update(runpy.run_path(module.__file__))
    assert [result.fired for result in clipsc.map_cases(module, [""])] == [1]
