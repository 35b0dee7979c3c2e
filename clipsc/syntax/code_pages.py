"""Guesses the code page of a text: the one in which it is spelled most like some language."""

from __future__ import annotations

import re
from typing import Final, NamedTuple

from clipsc_runtime.io.decoding import is_utf8

from .spelling import Score, Words, is_latin


class Page(NamedTuple):
    """A code page. `rarity` is the lead, in bits, that Windows-1252 starts with."""

    title: str
    rarity: int
    languages: str


# Of the pages that give the same text, the first is taken.
PAGES: Final = {
    "cp1252": Page("Windows-1252", 0, "es pt fr de it ca nl sv da nb fi et is"),
    "cp1250": Page("Windows-1250", 1, "ro pl cs sk hu hr sl"),
    "cp1251": Page("Windows-1251", 1, "ru uk bg sr be mk"),
    "cp1254": Page("Windows-1254", 1, "tr"),
    "cp1253": Page("Windows-1253", 2, "el"),
    "iso8859-7": Page("ISO-8859-7", 4, "el"),
    "koi8-r": Page("KOI8-R", 4, "ru"),
    "koi8-u": Page("KOI8-U", 5, "uk"),
    "cp866": Page("DOS Cyrillic", 4, "ru"),
    "gb18030": Page("GBK", 2, "zh_CN"),
    "cp950": Page("Big5", 2, "zh_TW"),
    "cp932": Page("Shift-JIS", 2, "ja"),
    "euc_jp": Page("EUC-JP", 3, "ja"),
    "cp949": Page("EUC-KR", 3, "ko"),
}
_SAMPLE: Final = 6_000  # bytes
_SURE_LEAD: Final = 6  # bits
_ODD_SHARE: Final = 0.15  # oddities for each byte beyond ASCII
_DAMAGED_SHARE: Final = 0.02  # bytes that are not in the page, such as half a character
# The second byte of a character may look like ASCII, but is never below the digits.
_WORD: Final = re.compile(rb"[^\x00-/]+")
_STRING_OR_COMMENT: Final = re.compile(rb'"[^"\n]*"|;.*')
_ASCII_WORD: Final = re.compile(rb"(?<![^ \t\";'])[A-Za-z]+(?=[ \t\",.:!?]|$)")
# Bits against a language. Romanian shares its bytes with Portuguese, Icelandic and Turkish.
_LANGUAGE_RARITY: Final = {"et": 3, "is": 1, "ro": -2, "cs": -1}


class Guess(NamedTuple):
    """The likely pages, best first. One alone is still unsure if its text is in no language."""

    pages: tuple[str, ...]
    sure: bool
    damaged: bool  # whether a few bytes are not in the best page

    @property
    def page(self) -> str:
        return self.pages[0]


def guess(content: bytes) -> Guess | None:
    """The likeliest code pages, unless these bytes are in none."""
    legacy = b"\n".join(line for line in content.splitlines() if not is_utf8(line))
    words = [word for word in dict.fromkeys(_WORD.findall(legacy)) if not word.isascii()]
    joined = b" ".join(words)
    size = len(re.findall(rb"[\x80-\xff]", joined[:_SAMPLE]))
    handicaps = _handicaps(legacy[:_SAMPLE])
    readings: dict[str, tuple[str, Score]] = {}
    for name, page in PAGES.items():
        text = joined.decode(name, "replace")
        if text.count("\ufffd") > size * _DAMAGED_SHARE:
            continue
        sample = Words(joined[:_SAMPLE].decode(name, "replace"))
        scores = {language: sample.score(language) for language in page.languages.split()}
        score = min(
            Score(bits + page.rarity + handicaps[language], oddities)
            for language, (bits, oddities) in scores.items()
        )
        first, other = readings.get(text, (name, score))
        # The page that fits better is carried only where it is clearly so.
        readings[text] = name if score.bits + _SURE_LEAD < other.bits else first, min(score, other)
    if not readings:
        return None
    ranked = sorted(readings.values(), key=lambda reading: reading[1])
    best = ranked[0][1]
    odd = best.oddities > max(1, size * _ODD_SHARE)
    likely = tuple(name for name, score in ranked if odd or score.bits < best.bits + _SURE_LEAD)
    damaged = "\ufffd" in joined.decode(likely[0], "replace")
    return Guess(likely[:3], len(likely) == 1 and not odd and not damaged, damaged)


def _handicaps(lines: bytes) -> dict[str, float]:
    """Bits against each language, by the ASCII words in the same strings and comments.

    They count for little, since they may well be English.
    """
    phrases = [one for one in _STRING_OR_COMMENT.findall(lines) if not one.isascii()]
    found = _ASCII_WORD.findall(b" ".join(phrases))
    words = Words(b" ".join(found).decode())
    languages = {language for page in PAGES.values() for language in page.languages.split()}
    bits = {one: words.score(one).bits for one in languages if is_latin(one)}
    best = min(bits.values())
    return {
        one: _LANGUAGE_RARITY.get(one, 0)
        + min(_SURE_LEAD, (bits[one] - best) / 2 if one in bits else 3 * len(found))
        for one in languages
    }
