"""Turns the bytes of a source, fact or batch file into text, however the file was saved."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from typing import Final

from ..language.errors import ClipsError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRING_OR_COMMENT: Final = r'(?s)"(?:[^"\\]++|\\.)*+"|;[^\r\n]*+'
# Characters of two bytes that are outside the common Latin, Greek and Cyrillic letters.
_BY_CHANCE: Final = "[\u0180-\u0217\u021c-\u0385\u03cf-\u03ff\u0460-\u05cf]"


class UnknownEncoding(ClipsError):
    """A file is not in Unicode, nor in the code page that was tried, if any."""


def encoding_name(name: str) -> str:
    """Python's name for a text encoding."""
    try:
        "(".encode(name)  # unlike a look-up, this refuses codecs that are not for text
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        message = f"there is no encoding `{name}`; try one such as cp1252, cp1251 or gbk"
        raise ClipsError("ENCODING3", message) from None


def decode(content: bytes, name: str, code_page: str | None = None, errors: str = "strict") -> str:
    """The text of a file. The code page is for a file that is not in Unicode."""
    return plain(decode_exactly(content, name, code_page, errors))


def decode_exactly(
    content: bytes, name: str, code_page: str | None = None, errors: str = "strict"
) -> str:
    """The same with its line ends as they are, for a file that is not in CLIPS's syntax."""
    if wide := _wide_encoding(content):
        try:
            # A Ctrl-Z may have been appended as one byte.
            whole = content.removesuffix(b"\x1a") if len(content) % 2 else content
            return whole.decode(wide)
        except UnicodeDecodeError as problem:
            message = f"`{name}` begins as {wide.upper()}, but is damaged at byte {problem.start}"
            raise ClipsError("ENCODING1", message) from None
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode()
    except UnicodeDecodeError as problem:
        offset = problem.start
    if code_page:
        if not is_mostly_utf8(content):
            try:
                return content.decode(code_page)
            except UnicodeError as problem:
                offset = getattr(problem, "start", offset)
        with suppress(UnicodeError):
            lines = content.splitlines(keepends=True)
            return "".join(_decode_line(one, code_page, errors) for one in lines)
    tried = f"neither in UTF-8 nor in {code_page}" if code_page else "not in UTF-8"
    line = len(content[: offset + 1].splitlines())
    raise UnknownEncoding(
        "ENCODING1",
        f"`{name}` is {tried}: line {line} has the byte 0x{content[offset]:02X}; "
        "save it as UTF-8, or name its encoding with `--encoding` (in Python, `encoding=`)",
    )


def _decode_line(line: bytes, code_page: str, errors: str) -> str:
    if not is_utf8(line):
        return line.decode(code_page, errors)
    text = line.decode()
    if re.search(_BY_CHANCE, text) and len(line.decode(code_page, "replace")) == len(text):
        with suppress(UnicodeError):
            return line.decode(code_page)
    return text


def is_utf8(content: bytes) -> bool:
    return len(content.decode(errors="ignore").encode()) == len(content)


def is_mostly_utf8(content: bytes) -> bool:
    """Whether this is UTF-8, into which some lines in a code page may have been pasted.

    Two bytes of Chinese, Japanese or Korean are often UTF-8 by chance, so only whole lines count.
    """
    lead = 0
    for line in content.splitlines():
        text = line.decode(errors="replace")
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        if is_utf8(line):
            lead += beyond_ascii - len(re.findall(_BY_CHANCE, text))
        else:
            lead -= beyond_ascii
    return lead > 0


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each ASCII character.
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 16, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def plain(text: str) -> str:
    """The text with LF for each line end, and without the marks of its start and its end.

    Where only strings hold a CR it is data, such as `save-facts` writes, and stays.
    """
    text = text.lstrip("\ufeff")
    if "\x1a" in text:
        body = text.rstrip("\x1a\r\n \t")
        text = body + text[len(body) :].partition("\x1a")[0]
    if "\r" in text and "\r" in re.sub(_STRING_OR_COMMENT, "", text):
        return text.replace("\r\n", "\n").replace("\r", "\n")
    return text
