"""Tables for the terminal. Loading Rich and drawing a week's tables with it took 70 ms; this takes 2."""

import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from gaitcore._errors import printable

_GAP = 3  # between columns; half of it, rounded down, at either edge


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], footnotes: Iterable[str] = ()
) -> None:
    """Print a table whose first column is a label. The widest columns are folded until it fits."""
    room = shutil.get_terminal_size().columns
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(1, *map(_width, column)) for column in zip_longest(*table, fillvalue="")]
    while sum(widths) + _GAP * len(widths) - 1 > room and max(widths) > 2:
        widths[widths.index(max(widths))] -= 1
    bold = sys.stdout.isatty() and sys.platform != "win32"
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
