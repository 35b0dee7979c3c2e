"""Ratios as an SVG bar chart, on a logarithmic scale."""

import math
from collections.abc import Mapping
from html import escape
from typing import Final

_WIDTH: Final = 640
_LEFT: Final = 150
_RIGHT: Final = 590
_TOP: Final = 52
_ROW: Final = 38
_BAR: Final = 15
# The chart has its own background, so that it reads alike on light and dark pages.
_PAPER: Final = "#f6f8fa"
_INK: Final = "#1f2328"
_COMPILED: Final = "#2b7bba"
_PLAIN: Final = "#d9822b"


def _text(x: float, y: float, anchor: str, words: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def _bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y}" width="{width:.0f}" height="{_BAR - 1}" fill="{colour}"/>'


def chart(compiled: Mapping[str, float], plain: Mapping[str, float]) -> str:
    """A bar for each form's ratio, from the line at which it is as fast as CLIPS."""
    ratios = [*compiled.values(), *plain.values()]
    low, high = math.log(min(0.5, *ratios)), math.log(max(2, *ratios))

    def place(ratio: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (math.log(ratio) - low) / (high - low)

    even, bottom = place(1), _TOP + _ROW * len(compiled)
    title = "clipsc's time over CLIPS's (logarithmic scale)"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{bottom + 12}" '
        f'font-family="sans-serif" font-size="13" fill="{_INK}" role="img">',
        f"<title>{title}</title>",
        f'<rect width="100%" height="100%" rx="6" fill="{_PAPER}"/>',
        _text(12, 20, "start", title),
        _bar(_RIGHT - 130, 8, _BAR, _COMPILED),
        _text(_RIGHT - 110, 20, "start", "compiled"),
        _bar(_RIGHT - 30, 8, _BAR, _PLAIN),
        _text(_RIGHT - 10, 20, "start", "plain"),
        _text(even - 8, _TOP - 8, "end", "← clipsc faster"),
        _text(even + 8, _TOP - 8, "start", "CLIPS faster →"),
    ]
    for row, name in enumerate(sorted(compiled, key=compiled.__getitem__)):
        top = _TOP + _ROW * row
        parts.append(_text(12, top + _BAR + 4, "start", name))
        for y, ratio, colour in (top, compiled[name], _COMPILED), (top + _BAR, plain[name], _PLAIN):
            end = place(ratio)
            x, anchor = (end - 6, "end") if ratio < 1 else (end + 6, "start")
            parts.append(_bar(min(even, end), y, abs(end - even), colour))
            parts.append(_text(x, y + 12, anchor, f"{ratio:.2f}"))
    parts.append(f'<path d="M{even:.0f} {_TOP - 20}V{bottom}" stroke="{_INK}"/>')
    return "\n".join([*parts, "</svg>\n"])
