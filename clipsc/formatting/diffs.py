"""Shows what formatting changes. No line comes or goes, so none has to be searched for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import groupby, zip_longest
from typing import Final

from clipsc_runtime.io.decoding import decode_exactly

_CONTEXT: Final = 3  # lines
_LINE: Final = re.compile(rb"[^\n]*\n|[^\n]+")


def unified_diff(name: str, old: bytes, new: bytes) -> Iterator[bytes]:
    """The changes in the file's own bytes, as `patch` takes them. UTF-16 is shown as UTF-8."""
    if b"\0" in old:
        old, new = (decode_exactly(one, name, "latin-1").encode() for one in (old, new))
    pairs = list(zip_longest(_LINE.findall(old), _LINE.findall(new), fillvalue=b""))
    hunks: list[range] = []
    for number, (before, after) in enumerate(pairs):
        if before != after:
            start = max(0, number - _CONTEXT)
            if hunks and hunks[-1].stop >= start:
                start = hunks.pop().start
            hunks.append(range(start, number + _CONTEXT + 1))
    yield b"--- %s\n+++ %s\n" % (os.fsencode(name), os.fsencode(name))
    for hunk in hunks:
        shown = pairs[hunk.start : hunk.stop]
        removed, added = (sum(map(bool, side)) for side in zip(*shown, strict=True))
        yield b"@@ -%d,%d +%d,%d @@\n" % (hunk.start + 1, removed, hunk.start + bool(added), added)
        for is_same, group in groupby(shown, lambda pair: pair[0] == pair[1]):
            olds, news = zip(*group, strict=True)
            for sign, lines in [(b" ", olds)] if is_same else [(b"-", olds), (b"+", news)]:
                yield from (sign + _ended(line) for line in lines if line)


def _ended(line: bytes) -> bytes:
    return line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
