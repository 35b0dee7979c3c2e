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
