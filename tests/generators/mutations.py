"""Seeded damage to valid texts and documents: a few tokens, bytes or values at a time."""

import copy

from clipsc.syntax.forms import CONSTRUCT_KEYWORDS
from clipsc_runtime.language.scanner import scan

_WORDS = """
( ) () & | ~ ? $? ?x $?x ?*g* $?*g* ?** ?self ?self:x ?x:y : = => <- :: A:: ::a "" "
0 -1 1.5 1e999 99999999999999999999 [a] [] [A::a] nil ?NONE ?DERIVE ?VARIABLE ?ALL
not and or exists forall logical test declare object is-a name of to then else do
if while switch case default bind return break foreach progn$ loop-for-count expand$
assert modify duplicate make-instance modify-instance do-for-fact find-instance
slot multislot type range cardinality allowed-values salience import export USER é
"""
ODD_WORDS = [*CONSTRUCT_KEYWORDS, *_WORDS.split()]
ODD_BYTES = b'()"\\;?$*&|~<:[]\0\r\n\t\x0c\x1a\x7f\x80\xc3\xff 0.-e'
ODD_VALUES = [None, True, -1, 0, 1, 2, 7, 2**70, 1.5, "", "MAIN", "\ud800", [], [0], [[]], {}]


def with_other_tokens(random, text):
    """Tokens and whole lists are dropped, doubled, exchanged, wrapped, emptied or replaced."""
    words = [text[token.start : token.end] for token in scan(text)]
    for _ in range(random.choice((1, 1, 2, 3))):
        here, there = _stretch(random, words), _stretch(random, words)
        old, odd = words[here], random.choice(ODD_WORDS)
        words[here] = random.choice(
            [
                [],
                old * 2,
                words[there],
                words[there] + old,
                [odd],
                [odd, *old],
                ["(", *old, ")"],
                ["(", odd, *old, ")"],
                [*old[:2], ")"] if len(old) > 2 else [odd],
                old[1:-1],
            ]
        )
    return " ".join(words)


def _stretch(random, words):
    """One token, or all of the list that it opens."""
    start, depth = random.randrange(len(words) or 1), 0
    for end in range(start, len(words)):
        depth += (words[end] == "(") - (words[end] == ")")
        if depth <= 0:
            return slice(start, end + 1)
    return slice(start, start + 1)


def with_other_bytes(random, content):
    damaged = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 5))):
        start = random.randrange(len(damaged) or 1)
        length = random.choice((0, 0, 1, 1, 1, 1, 2, 9, 40, len(damaged)))
        new = random.choice([b"", random.randbytes(1), bytes([random.choice(ODD_BYTES)])])
        damaged[start : start + length] = new
    return bytes(damaged)


def with_other_values(random, document):
    """One value of a JSON document is dropped, replaced, or taken from another place."""
    damaged = copy.deepcopy(document)
    places = list(_places(damaged))
    (owner, key), (other, other_key) = random.choice(places), random.choice(places)
    if random.random() < 0.2:
        del owner[key]
    else:
        near = owner[key] + random.choice((-1, 1)) if type(owner[key]) is int else None
        owner[key] = copy.deepcopy(
            random.choice([near, other[other_key], random.choice(ODD_VALUES)])
        )
    return damaged


def _places(owner):
    for key in owner if type(owner) is dict else range(len(owner)):
        yield owner, key
        if type(owner[key]) in (dict, list):
            yield from _places(owner[key])
