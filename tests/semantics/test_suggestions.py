"""Which names count as near misses."""

import pytest

from clipsc_runtime.language.suggestions import near_misses


@pytest.mark.parametrize(
    ("written", "candidates", "expected"),
    [
        ("prinout", ["printout", "format"], ["printout"]),
        ("aeg", ["age", "ago"], ["age"]),
        ("Person", ["persons", "person"], ["person", "persons"]),
        ("str_cat", ["str-cat"], ["str-cat"]),
        ("nth", ["nth$", "not"], ["nth$"]),
        ("x", ["y", "x", "xs"], []),
        ("cat", ["car"], []),
        ("width", ["height"], []),
    ],
)
def test_near_misses(written, candidates, expected):
    assert near_misses(written, candidates) == expected
