"""How unlikely some words are in a language, in bits.

`spelling.json` has, for each language, the cost of each letter and of each pair of letters.
Chinese, Japanese and Korean pair kinds of characters, and have a cost for each common character.
`tests/syntax/spelling_tables.py` makes that file.
"""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from functools import cache
from itertools import pairwise
from pkgutil import get_data
from typing import Final, NamedTuple

# For each language with thousands of characters, the everyday ones of its national standard.
EVERYDAY: Final = {
    "zh_CN": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "zh_TW": ("big5", b"\xa4\x40", b"\xc6\x7e"),
    "ja": ("euc_jp", b"\xa4\xa1", b"\xcf\xd3"),
    "ko": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
}
# One character stands for each kind.
KINDS: Final = {
    "字": "[\u3005\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]",
    "あ": "[ぁ-ゖ]",
    "ア": "[ァ-ヺー]",
    "ｱ": "[ｦ-ﾟ]",
    "가": "[가-힣]",
    "。": "[\u3000-〃〈-】〜・！-～]",
}
_COMMON_SIGNS: Final = "\xa0€£§©®°±µ«»‘’‚“”„–—…•·×¿¡№²³½´→←※○●■□★☆℃"
_JOINING_SIGNS: Final = "\xa0’´–—…·"
_OPENING_SIGNS: Final = "¿¡„‚£§№"
_CLOSING_SIGNS: Final = "’²³®"
_SIGN: Final = re.compile(r"[^\w\x00-\x7f\u3000-〃〈-】〜・！-～]|[µ²³¹¼½¾ˇˆƒ①-⑳Ⅰ-ⅻ]")
_NEW_PAIR: Final = 6  # more than its second letter costs alone
_NEW_LETTER: Final = 16
_EVERYDAY_CHARACTER: Final = 14
_RARE_CHARACTER: Final = 20
_ASCII_LETTER: Final = 5  # in a language of another script
_NO_OWN_LETTER: Final = 6  # there too
_SECOND_BYTE: Final = 6  # for an ASCII sign that is more likely the second byte of a character
_USUAL_PAIR: Final = 4.4  # few texts in the language cost more on average
# A capital after a small letter, a small letter after capitals, a word in capitals, a capital.
_CASE_COSTS: Final = {"aA": 9, "AAa": 7, " AA": 3, " A": 1}


class Score(NamedTuple):
    """What a text costs, and how many things in it the language does not have."""

    bits: float
    oddities: int


class Words:
    """The words of a text, counted once for all languages."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"(.)\1{3,}", r"\1\1\1", re.sub(r"[%\\][a-z]", " ", text))
        signs = [_sign_cost(text, found.start()) for found in _SIGN.finditer(text)]
        parts = re.split(r"[\x00-@\[-`{-\x7f]+", _SIGN.sub(" ", text))
        self._text = f" {' '.join(filter(None, parts))} "
        cases = "".join("A" if c.isupper() else "a" if c.islower() else " " for c in self._text)
        self._bits = sum(signs) + sum(cases.count(k) * cost for k, cost in _CASE_COSTS.items())
        self._bits += _SECOND_BYTE * len(re.findall(r"[\x80-\u2fff][@\[-^`{-~]", text))
        self._oddities = sum(cost > 14 for cost in signs) + cases.count("aA")

    def letters(self, language: str) -> str:
        """The words in small letters, with a space on each side."""
        text = self._text.replace("I", "ı") if language == "tr" else self._text
        return text.replace("İ", "i").lower()

    def score(self, language: str) -> Score:
        costs, letters = _costs(language), self.letters(language)
        latin = is_latin(language)
        pairs = Counter(pairwise(shapes(letters, latin)))
        bits, oddities = 0, self._oddities
        for (first, second), count in pairs.items():
            cost = costs.get(first + second)
            if cost is None:
                cost = _NEW_PAIR + costs.get(second, _NEW_LETTER)
                oddities += count * (not (first + second).isascii())
            bits += count * cost
        if not latin:
            oddities += max(0, int(bits - _USUAL_PAIR * pairs.total()) // _NEW_PAIR)
            bits += _ASCII_LETTER * len(re.findall("[a-z]", letters))
            bits += _NO_OWN_LETTER * letters.isascii()
        for character, count in Counter(re.findall("|".join(KINDS.values()), letters)).items():
            cost = costs.get("=" + character) or _unlisted_cost(character, language)
            oddities += count * (cost == _RARE_CHARACTER)
            bits += count * cost
        return Score(bits + self._bits, oddities)


def is_latin(language: str) -> bool:
    return "b" in _costs(language)


def shapes(letters: str, latin: bool) -> str:
    """What is paired: the letters, or their kinds. In another script ASCII letters are one kind."""
    for kind, pattern in KINDS.items():
        letters = re.sub(pattern, kind, letters)
    return letters if latin else re.sub("[a-z]+", "a", letters)


def _unlisted_cost(character: str, language: str) -> int:
    if "ｦ" <= character <= "ﾟ":
        return 6  # there are few half-width kana
    if language in EVERYDAY:
        standard, first, last = EVERYDAY[language]
        code = character.encode(standard, "ignore")
        if len(code) == 2 and first <= code <= last:
            return _EVERYDAY_CHARACTER
    return _RARE_CHARACTER


def _sign_cost(text: str, offset: int) -> int:
    before, sign, after = text[offset - 1 : offset], text[offset], text[offset + 1 : offset + 2]
    if unicodedata.category(sign) in ("Cc", "Co", "Cn") or sign == "\ufffd":
        return 30
    if sign == before or before + sign in ("‘’", "“”", "„“", "„”", "«»"):
        return 1
    touches = before.isalpha() + after.isalpha()
    if "─" <= sign <= "▓":  # frames
        return (5 if before in ("─", "═") or after in ("─", "═") else 12) + 6 * touches
    if touches == 2:
        misplaced = sign not in _JOINING_SIGNS and before < "\u3000"
    else:
        misplaced = (
            sign in _OPENING_SIGNS
            if before.isalpha()
            else after.isalpha() and sign in _CLOSING_SIGNS
        )
    return (7 if sign in _COMMON_SIGNS else 15) + 8 * misplaced


@cache
def _tables() -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = json.loads(get_data(__package__, "spelling.json") or b"")
    return tables


@cache
def _costs(language: str) -> dict[str, int]:
    """By letter, by pair, and by `=` and a character of some kind."""
    rows = _tables()[language].items()
    return {key: int(cost) for cost, keys in rows for key in keys.split("|")}
