"""Tables for the terminal. Loading Rich and drawing a week's tables with it took 70 ms; this takes 2."""

import os
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from gaitcore._errors import printable

_GAP = 3  # between columns; half of it, rounded down, at either edge
_WHOLE = 14  # a word or number this long is never broken: the line runs over instead


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], footnotes: Iterable[str] = ()
) -> None:
    """Print a table whose first column is a label. The widest columns are folded until it fits."""
    room = shutil.get_terminal_size().columns
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    columns = list(zip_longest(*table, fillvalue=""))
    widths = [max(1, *map(_width, column)) for column in columns]
    least = [min(max(map(_width, " ".join(column).split()), default=1), _WHOLE) for column in columns]
    for _ in range(sum(widths) + _GAP * len(widths) - 1 - room):
        widest = max(range(len(widths)), key=lambda k: widths[k] * (widths[k] > least[k]))
        widths[widest] = max(widths[widest] - 1, least[widest])
    bold = sys.stdout.isatty() and sys.platform != "win32" and os.environ.get("TERM") != "dumb"
    lines = [f"\x1b[1m{printable(title)}\x1b[0m" if bold else printable(title)]
    if any(header):
        rule = "─" if (sys.stdout.encoding or "utf").lower().startswith("utf") else "-"
        lines += [*_lines(table[0], widths), rule * (sum(widths) + _GAP * len(widths) - 1)]
    lines += [line for row in table[1:] for line in _lines(row, widths)]
    lines += [line for note in footnotes for line in _fold(printable(note), room)]
    print(*lines, "", sep="\n")


def _lines(row: Sequence[str], widths: Sequence[int]) -> Iterator[str]:
    for label, *cells in zip_longest(*map(_fold, row, widths), fillvalue=""):
        right = (
            " " * (_GAP + width - _width(cell)) + cell for cell, width in zip(cells, widths[1:], strict=False)
        )
        yield f" {label}{' ' * (widths[0] - _width(label))}{''.join(right)}".rstrip()


def _fold(text: str, width: int) -> list[str]:
    """Break at the last space that fits, or else within a word."""
    lines = []
    while _width(text) > width and len(text) > 1:
        fits = max(count for count in range(1, width + 2) if count == 1 or _width(text[:count]) <= width)
        cut = max(text.rfind(" ", 0, fits + 1), 0) or fits
        lines.append(text[:cut])
        text = text[cut:].lstrip(" ")
    return [*lines, text]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))
