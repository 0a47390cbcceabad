"""Write CSV. Numbers read back to the last bit, what is missing is an empty cell, and text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from gaitcore import _threads
from gaitcore._files import jsonable
from gaitcore.io._rows import format_rows

Columns = Mapping[str, NDArray[Any]]
Labels = Mapping[str, Sequence[str | None]]  # for a column of codes, the text of -1, 0, 1 and so on

_BATCH_ROWS = 8192


def csv_text(rows: Iterable[Iterable[Any]], line_end: str = "\r\n") -> str:
    """The lines of `rows`, of which the first may be a header. None, NaN and infinity are empty cells."""
    text = io.StringIO()
    cells = ([as_text(v) if isinstance(v, str) else jsonable(v) for v in row] for row in rows)
    csv.writer(text, lineterminator=line_end).writerows(cells)
    return text.getvalue()


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text


def write_csv(file: IO[bytes], columns: Columns, labels: Labels) -> None:
    """Write long columns of numbers, dates and gaitcore's own words, a batch of rows on each thread."""

    def lines(first: int) -> Any:
        rows = slice(first, first + _BATCH_ROWS)
        return format_rows([_cells(column[rows], labels.get(name)) for name, column in columns.items()])

    file.write(csv_text([columns], "\n").encode())
    firsts = range(0, len(next(iter(columns.values()))), _BATCH_ROWS)
    threads = min(_threads.worker_count(None), max(len(firsts), 1))
    file.writelines(_threads.in_order((partial(lines, first) for first in firsts), threads))


def _cells(column: NDArray[Any], labels: Sequence[str | None] | None) -> NDArray[Any]:
    if labels is not None:
        return np.array([label or "" for label in labels], "S")[column + 1]
    if column.dtype.kind == "b":
        return np.where(column, b"true", b"false")
    if column.dtype.kind == "M":
        return np.where(np.isnat(column), b"", column.astype("S"))
    return column.astype("S") if column.dtype.kind == "U" else np.ascontiguousarray(column)
