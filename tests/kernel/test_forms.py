"""The right form of the kernel runs, and what one form writes, the other reads."""

import os
import shutil
from pathlib import Path

import pytest

import clipsc_runtime
from clipsc import compiled

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "released"
PLAIN, COMPILED = {"CLIPSC_PURE": "1"}, {"CLIPSC_PURE": ""}
needs_both = pytest.mark.skipif(not compiled, reason="needs the compiled kernel")

WRITE = """
import pickle, yard
env = yard.Environment()
env.reset()
env.run(12)
env.save_state("yard.state")
with open("yard.pickle", "wb") as file:
    pickle.dump(env, file)
"""
READ = """
import pickle, yard
env = yard.Environment()
env.load_state("yard.state")
env.run()
print("and")
with open("yard.pickle", "rb") as file:
    pickle.load(file).run()
"""
LOAD = "import clipsc; env = clipsc.Environment(); env.load('yard.clp'); env.reset(); env.run()"


@pytest.fixture
def output(python, tmp_path):
    """What Python prints, on a form of the kernel, beside a program that uses all the network."""
    shutil.copy(RELEASED / "yard.clp", tmp_path)

    def run(form, *arguments):
        ran = python(*arguments, env=os.environ | form)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return run


@pytest.fixture
def transcript():
    """What real CLIPS prints for that program; tests/released checks it."""
    return (RELEASED / "yard.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", [PLAIN, pytest.param(COMPILED, marks=needs_both)])
def test_the_form_in_use_is_told(output, form):
    name = "plain Python" if form is PLAIN else "compiled"
    assert output(form, "-m", "clipsc", "--version").splitlines()[1:] == [f"kernel: {name}"]
    assert output(form, "-c", "import clipsc; print(clipsc.compiled)") == f"{form is COMPILED}\n"


@needs_both
def test_a_stale_or_damaged_build_is_passed_over(output, tmp_path):
    copy = tmp_path / "clipsc_runtime"
    shutil.copytree(Path(clipsc_runtime.__file__).parent, copy)
    ask = "-c", "from clipsc_runtime.kernel import compiled; print(compiled)"
    assert output(COMPILED, *ask) == "True\n"
    with open(copy / "kernel" / "joins.py", "a") as file:
        file.write("# an edit\n")
    assert output(COMPILED, *ask) == "False\n"
    for built in copy.glob("kernel/_compiled*"):
        built.write_bytes(b"damaged")
    assert output(COMPILED, *ask) == "False\n"


def test_a_standalone_module_carries_the_plain_form(output, transcript):
    output({}, "-m", "clipsc", "build", "yard.clp", "--standalone", "--no-format")
    use = "import yard; print(yard.clipsc.compiled, yard.decide({}).output, sep='', end='')"
    assert output({}, "-c", use) == f"False{transcript}"


@needs_both
@pytest.mark.parametrize(
    ("writer", "reader"), [(PLAIN, COMPILED), (COMPILED, PLAIN)], ids=["from-plain", "to-plain"]
)
class TestPassing:
    def test_modules_states_and_pickles(self, output, transcript, tmp_path, writer, reader):
        build = "-m", "clipsc", "build", "yard.clp", "--no-format"
        output(reader, *build)
        own = (tmp_path / "yard.py").read_bytes()
        output(writer, *build)
        assert (tmp_path / "yard.py").read_bytes() == own
        start = output(writer, "-c", WRITE)
        rests = output(reader, "-c", READ).split("and\n")
        assert [start + rest for rest in rests] == [transcript] * 2

    @pytest.mark.parametrize(
        "use", [("-m", "clipsc", "run", "yard.clp"), ("-c", LOAD)], ids=["run", "load"]
    )
    def test_the_cache(self, output, transcript, own_cache, writer, reader, use):
        def entries():
            return {path.name: path.stat().st_ino for path in own_cache.glob("store/*")}

        assert output(writer, *use) == transcript
        kept = entries()
        assert any(not name.startswith(("grammar", "template")) for name in kept)
        assert output(reader, *use) == transcript
        assert entries() == kept  # An entry that is written again is a new file.
