"""Guesses the Windows code page of a text.

charset-normalizer cannot tell the pages apart by a few words, so spelling is asked first: the
reading that is least odd in some one language wins, and charset-normalizer settles a tie.
"""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Final

from clipsc_runtime.io.decoding import is_utf8

# The letters beyond ASCII, one language at a time. The pages are in the order of preference.
_ALPHABETS: Final = {
    "cp1252": (
        "àâçéèêëîïôùûüœ", "áéíóúüñºª", "áàâãçéêíóôõúºª", "àèéìòù", "äöüßé", "åäöé", "æøåé",
        "àçèéíïòóúü", "áðéíóúýþæö",
    ),
    "cp1250": (
        "ăâîşţ", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž",
    ),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєіїў", "абвгдђежзијклљмнњопрстћуфхцчџшѓќѕ"),
}  # fmt: skip
_ACCENTED: Final = r"[^\W\x00-\x7f]"
_ODD_IN_LATIN: Final = (
    rf"{_ACCENTED}(?={_ACCENTED}{{2}})|\b(?!şi|îş|çà){_ACCENTED}{{2}}\b|\b[âêçóÿß]\b"
)
# Spellings that the languages of a page do not have.
_ODDITIES: Final = {
    "cp1252": _ODD_IN_LATIN
    + r"|ã(?![oe]|s?\b)|(?<!nh|rm|aç)ã\b|õ(?!e)|ñ(?![aeiouáéíóú])|[ìò]\w|(?<![oi])ù|æ(?:\b|[aeiou])"
    + r"|ø[aeiíá]|è[aeiouáí]|\bè\w|[a-z]{2}[ºª]|[ºª][a-z]|\bð|\wþ|(?<![cdlv])ê\b",
    "cp1250": _ODD_IN_LATIN
    + r"|ăo|ń[aeiou]|\b[ńęąůě]|\b[čŕ]\b|[^\Waeiouyáéíěr]č[^\Waeiouyáéíěkntl]|ŕ\b|ć[bdfglnrstv]",
    "cp1251": r"[a-hj-z][а-яё]|[а-яё][a-hj-z]|\b[ьъы]|\b[йиђ-џ]\b(?!.*[а-я]{2})",
}
_MISPLACED_SIGN: Final = re.compile(r"(?<=\w)[^\w\x00-\x7f’–—\xa0·…](?=\w)|[³¹²¼½¾](?=[^\W\d])")
_SAMPLE: Final = 20_000  # bytes


def guess(content: bytes) -> str | None:
    """The likeliest code page, unless none has all of these bytes."""
    lines = [line for line in content.splitlines() if not is_utf8(line)]
    words = b" ".join(word for line in lines for word in line.split() if not word.isascii())
    oddness = {}
    for page in _ALPHABETS:
        with suppress(UnicodeDecodeError):
            oddness[page] = _oddness(words.decode(page)[:_SAMPLE], page)
    best = [page for page in oddness if oddness[page] == min(oddness.values())]
    if len(best) > 1:
        from charset_normalizer import from_bytes  # Only such a file needs it.

        matches = from_bytes(words[:_SAMPLE], cp_isolation=best, preemptive_behaviour=False)
        chaos = {page: one.chaos for one in matches for page in one.could_be_from_charset}
        best.sort(key=lambda page: chaos.get(page, 1.0))
    return best[0] if best else None


def _oddness(words: str, page: str) -> int:
    lower = words.lower()
    letters = re.findall(_ACCENTED, lower)
    foreign = min(sum(one not in alphabet for one in letters) for alphabet in _ALPHABETS[page])
    return foreign + len(re.findall(_ODDITIES[page], lower)) + len(_MISPLACED_SIGN.findall(words))
