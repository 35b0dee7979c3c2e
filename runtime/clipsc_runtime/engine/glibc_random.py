"""The sequence of the GNU C library's `rand`, from which CLIPS takes its random numbers."""

from __future__ import annotations

import itertools
import os
from collections import deque
from functools import lru_cache
from operator import mul
from typing import Final

# Each word of the sequence is the sum of those 31 and 3 places before it, in 32 bits.
_LONG_LAG: Final = 31
_SHORT_LAG: Final = 3
_WORD: Final = (1 << 32) - 1
_DISCARDED: Final = 310

_JUMP_FROM: Final = 1500  # from about here on, jumping is faster than stepping
_CELL: Final = 72  # bits that hold a sum of 31 products of two words

_environments: Final = itertools.count()  # of this process; `next` is atomic


class GlibcRandom:
    """A generator that gives the same numbers as glibc's `srand` and `rand`."""

    __slots__ = ("_words",)

    def __init__(self, seed: int = 1) -> None:
        self._words = deque(_seeded(seed), maxlen=_LONG_LAG)

    def seed(self, seed: int) -> None:
        """Start again. Only the low 32 bits of the seed count, and 0 stands for 1."""
        self._words.extend(_seeded(seed))

    def start_for_environment(self) -> None:
        """Leave CLIPS's own sequence to a process's first `Environment`.

        Those of clipspy share the C library's one generator, so a later one never repeats it.
        """
        if next(_environments):
            self.seed_from_system()

    def seed_from_system(self) -> None:
        """Start at a place that nothing predicts."""
        self._words.extend(memoryview(os.urandom(4 * _LONG_LAG)).cast("I"))
        self._words[0] |= 1  # Sums of even words would all be even.

    def words(self) -> list[int]:
        """All that the generator remembers, oldest first."""
        return list(self._words)

    def resume(self, words: list[int]) -> None:
        """Go on from what `words` gave."""
        self._words.extend(words)

    def draw(self) -> int:
        """The next number, from 0 to 2**31 - 1."""
        words = self._words
        word = (words[0] + words[-_SHORT_LAG]) & _WORD
        words.append(word)
        return word >> 1

    def skip(self, count: int) -> None:
        """Pass over this many numbers, in logarithmic time."""
        words = self._words
        if count < _JUMP_FROM:
            for _ in range(count):
                words.append((words[0] + words[-_SHORT_LAG]) & _WORD)
            return
        known = list(words)
        self.skip(_LONG_LAG)
        known += words
        weights = _weights(count)
        words.extend(sum(map(mul, weights, known[start:])) & _WORD for start in range(_LONG_LAG))


@lru_cache(maxsize=2)  # This was half of making an environment.
def _seeded(seed: int) -> tuple[int, ...]:
    signed = ((seed + (1 << 31)) & _WORD) - (1 << 31)
    words = [signed or 1]
    while len(words) < _LONG_LAG:
        words.append(words[-1] * 16807 % 0x7FFFFFFF)
    words += words[:_SHORT_LAG]
    for _ in range(_DISCARDED):
        words.append(words[-_LONG_LAG] + words[-_SHORT_LAG])
    return tuple(word & _WORD for word in words[-_LONG_LAG:])


def _weights(distance: int) -> list[int]:
    """How much each of 31 successive words adds to the word at this distance from the first.

    These are the coefficients of x**distance modulo x**31 - x**28 - 1. Packed into one integer,
    a polynomial is squared by one multiplication.
    """
    weights = [1]
    for bit in f"{distance:b}":
        packed = sum(weight << _CELL * degree for degree, weight in enumerate(weights))
        packed = packed * packed << _CELL * int(bit)
        terms = [packed >> shift & _WORD for shift in range(0, packed.bit_length(), _CELL)]
        for degree in range(len(terms) - 1, _LONG_LAG - 1, -1):
            terms[degree - _SHORT_LAG] += terms[degree]
            terms[degree - _LONG_LAG] += terms[degree]
        weights = [term & _WORD for term in terms[:_LONG_LAG]]
    return weights
