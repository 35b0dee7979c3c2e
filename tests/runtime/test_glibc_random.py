"""The generator gives glibc's numbers, however it gets to them."""

import pytest

from clipsc_runtime.engine.glibc_random import GlibcRandom


def test_known_numbers():
    assert GlibcRandom().draw() == 1804289383
    assert GlibcRandom(7).draw() == 1045618677


@pytest.mark.parametrize("count", [0, 1, 31, 1499, 1500, 4096, 70001])
def test_skipping_is_drawing(count):
    skipped, drawn = GlibcRandom(7), GlibcRandom(7)
    skipped.skip(count)
    for _ in range(count):
        drawn.draw()
    assert [skipped.draw() for _ in range(40)] == [drawn.draw() for _ in range(40)]


def test_only_the_first_environment_starts_at_clips_sequence(python, tmp_path):
    """Neither compiling nor the cases of a map count as the first."""
    (tmp_path / "draw.clp").write_text(
        "(defglobal ?*first* = (random)) (defrule r => (assert (drawn (random))))"
    )
    code = """
import clipsc, copy, pickle
clipsc.install_import_hook()
import draw
cases = [one.records for one in clipsc.map_cases(draw, [{}, {}])]
assert cases[0] == cases[1] and cases[0]["drawn"]
first, *later = [draw.Environment() for _ in range(4)]
assert first.eval("?*first*") == 1804289383
assert len({env.eval("?*first*") for env in (first, *later)}) == 4
env = later[0]
env.save_state("state")
later[1].load_state("state")
twins = env, later[1], copy.deepcopy(env), pickle.loads(pickle.dumps(env))
assert len({twin.eval("(random)") for twin in twins}) == 1
assert env.eval("(progn (seed 7) (random))") == 1045618677
"""
    ran = python("-c", code)
    assert (ran.returncode, ran.stderr) == (0, "")
