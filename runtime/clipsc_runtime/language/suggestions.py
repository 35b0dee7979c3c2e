"""Finding the names that a misspelt name may have been meant for."""

from __future__ import annotations

from collections.abc import Iterable
from os.path import commonprefix
from typing import Final

_CHARACTERS_PER_TYPO: Final = 4
_MOST_TYPOS: Final = 3


def near_misses(name: str, candidates: Iterable[str]) -> list[str]:
    """The candidates that `name` is likely a misspelling of, the likeliest first.

    Case, `_` for `-` and a `$` at either end are free. Beyond that a name is allowed a typo
    for every four characters, so a short name matches nothing that merely is short too.
    """
    written = _folded(name)
    letters, ranked = set(written), []
    for candidate in set(candidates) - {name}:
        meant = _folded(candidate)
        allowed = min(max(len(written), len(meant)) // _CHARACTERS_PER_TYPO, _MOST_TYPOS)
        if len(written) > 2 and sorted(written) == sorted(meant):
            allowed = max(allowed, 1)
        # Each letter that the candidate lacks takes a typo, which rules out most of them cheaply.
        if written and max(abs(len(written) - len(meant)), len(letters - set(meant))) <= allowed:
            typos = count_typos(written, meant)
            if typos <= allowed:
                ranked.append((typos, count_typos(name, candidate), candidate))
    return [candidate for _, _, candidate in sorted(ranked)]


class Suggestion(str):
    """A note that also says what is `meant` for a `written` name, or for all that is marked."""

    meant: str
    written: str | None


def suggestion(note: str, meant: str, written: str | None = None) -> str:
    made = Suggestion(note)
    made.meant, made.written = meant, written
    return made


def did_you_mean(name: str, candidates: Iterable[str], form: str = "{}") -> list[str]:
    """A note that names the likeliest near miss, written in a form such as `?{}`, or no note."""
    found = near_misses(name, candidates)[:1]
    return [suggestion(f"did you mean `{form.format(meant)}`?", meant, name) for meant in found]


def _folded(name: str) -> str:
    return name.casefold().replace("_", "-").strip("$")


def count_typos(written: str, meant: str) -> int:
    """How many characters must be added, dropped, changed, or swapped with their neighbour."""
    for _ in range(2):  # what the two share at either end costs nothing
        shared = len(commonprefix([written, meant]))
        written, meant = written[shared:][::-1], meant[shared:][::-1]
    rows = [list(range(len(meant) + 1))]
    for i, ours in enumerate(written, 1):
        row = [i]
        for j, theirs in enumerate(meant, 1):
            cost = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (ours != theirs))
            if i > 1 and j > 1 and ours == meant[j - 2] and theirs == written[i - 2]:
                cost = min(cost, rows[-2][j - 2] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
