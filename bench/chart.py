"""Speed-ups as an SVG chart on a logarithmic axis: a bar for the first series, and a mark for each of the others."""

import math
from collections.abc import Mapping, Sequence
from html import escape

WIDTH, LEFT, RIGHT, TOP, ROW = 820, 190, 50, 74, 18
BAR = "#7db8e0"
# The shapes differ as well as the colours, for readers who cannot tell those apart.
MARKS = (("#c44e00", "M-4 0a4 4 0 108 0a4 4 0 10-8 0"), ("#00795a", "M0-5l5 9h-10z"), ("#333", "M-4-4l8 8m0-8l-8 8"))

Rows = Mapping[str, Mapping[str, float]]


def tick(ratio: float) -> str:
    return f"{ratio:g}x" if ratio >= 1 else f"1/{1 / ratio:g}x"


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" {attributes}>{escape(words)}</text>'


def bar(start: float, end: float, y: float) -> str:
    width = max(abs(end - start), 1)
    return f'<rect x="{min(start, end):.1f}" y="{y - 6}" width="{width:.1f}" height="12" fill="{BAR}"/>'


def mark(series: int, x: float, y: float) -> str:
    colour, shape = MARKS[series]
    return f'<path transform="translate({x:.1f} {y})" d="{shape}" fill="none" stroke="{colour}" stroke-width="1.5"/>'


def draw(title: str, series: Sequence[str], groups: Mapping[str, Rows]) -> str:
    """`groups` holds, under each heading, a row of speed-ups by series. Only the first series must be in every row."""
    first, *others = series
    values = [row[name] for rows in groups.values() for row in rows.values() for name in series if name in row]
    low, high = math.floor(math.log2(min(1, *values))), math.ceil(math.log2(max(2, *values)))
    bottom = TOP + ROW * sum(len(rows) + 2 for rows in groups.values())

    def position(value: float) -> float:
        return LEFT + (math.log2(value) - low) / (high - low) * (WIDTH - LEFT - RIGHT - 10)

    parts = [text(10, 16, title, 'font-size="14" font-weight="bold"'), bar(LEFT, LEFT + 20, 40)]
    parts.append(text(LEFT + 26, 40, first))
    for i, name in enumerate(others):
        parts += [mark(i, LEFT + 120 * (i + 1), 40), text(LEFT + 120 * (i + 1) + 10, 40, name)]
    for power in range(low, high + 1):
        x = position(2**power)
        parts.append(f'<path d="M{x:.1f} {TOP}V{bottom}" stroke="{"#ddd" if power else "#555"}"/>')
        parts += [text(x, y, tick(2**power), 'text-anchor="middle"') for y in (TOP - 10, bottom + 10)]
    y = TOP
    for heading, rows in groups.items():
        y += ROW
        parts.append(text(10, y, heading, 'font-weight="bold"'))
        for label, row in rows.items():
            y += ROW
            parts += [text(LEFT - 12, y, label, 'text-anchor="end"'), bar(position(1), position(row[first]), y)]
            parts += [mark(i, position(row[name]), y) for i, name in enumerate(others) if name in row]
            parts.append(text(WIDTH - 10, y, f"{row[first]:.2f}x", 'text-anchor="end"'))
        y += ROW
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 26}" '
            f'viewBox="0 0 {WIDTH} {bottom + 26}" font-family="sans-serif" font-size="12">',
            f"<title>{escape(title)}</title>",
            '<rect width="100%" height="100%" fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )
