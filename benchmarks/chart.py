"""Ratios as an SVG bar chart, on a logarithmic scale."""

import math
from collections.abc import Mapping
from html import escape
from typing import Final

_WIDTH: Final = 640
_LEFT: Final = 150
_RIGHT: Final = 590
_TOP: Final = 52
_ROW: Final = 24
# The chart has its own background, so that it reads alike on light and dark pages.
_PAPER: Final = "#f6f8fa"
_INK: Final = "#1f2328"
_FASTER: Final = "#2b7bba"
_SLOWER: Final = "#d9822b"


def _text(x: float, y: float, anchor: str, words: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def chart(ratios: Mapping[str, float]) -> str:
    """A bar for each ratio, from the line at which both sides are as fast."""
    low, high = math.log(min(0.5, *ratios.values())), math.log(max(2, *ratios.values()))

    def place(ratio: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (math.log(ratio) - low) / (high - low)

    even, bottom = place(1), _TOP + _ROW * len(ratios)
    title = "clipsc's time over CLIPS's (logarithmic scale)"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{bottom + 12}" '
        f'font-family="sans-serif" font-size="13" fill="{_INK}" role="img">',
        f"<title>{title}</title>",
        f'<rect width="100%" height="100%" rx="6" fill="{_PAPER}"/>',
        _text(12, 20, "start", title),
        _text(even - 8, _TOP - 8, "end", "← clipsc faster"),
        _text(even + 8, _TOP - 8, "start", "CLIPS faster →"),
    ]
    for row, name in enumerate(sorted(ratios, key=ratios.__getitem__)):
        ratio, y = ratios[name], _TOP + _ROW * row
        end, faster = place(ratio), ratio < 1
        parts += [
            _text(12, y + 16, "start", name),
            f'<rect x="{min(even, end):.0f}" y="{y + 4}" width="{abs(end - even):.0f}" '
            f'height="16" fill="{_FASTER if faster else _SLOWER}"/>',
            _text(
                end + (-6 if faster else 6), y + 16, "end" if faster else "start", f"{ratio:.2f}"
            ),
        ]
    parts.append(f'<path d="M{even:.0f} {_TOP - 20}V{bottom}" stroke="{_INK}"/>')
    return "\n".join([*parts, "</svg>\n"])
