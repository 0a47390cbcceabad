"""Stream a table: its blocks are parsed on any thread, and then put together in order."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gaitcore._errors import warn
from gaitcore.io.tables._grid import Block, Field, Grid, Groups, Parsed
from gaitcore.io.tables._layout import Layout
from gaitcore.io.tables._units import without_offset
from gaitcore.recording import (
    ArraySource,
    Chunk,
    Header,
    IdleSleep,
    InOrder,
    Piece,
    Stage,
    Timing,
    blank_missing,
    clock_findings,
    per_g,
)


@dataclass(frozen=True)
class Plan:
    """Everything that detection decided."""

    grid: Grid
    layout: Layout
    time: tuple[Field, ...]
    timing: Timing
    header: Header
    gyro_scale: float | None  # to deg/s; None leaves the gyroscope out
    found: Mapping[str, Any]
    extra: tuple[Stage, ...] = ()  # more stages, which keep no state and see the times as stored


def groups_of(layout: Layout, time: tuple[Field, ...]) -> Groups:
    """The fields to ask a grid for."""
    places = (layout.acc, layout.gravity_columns, layout.gyro)
    return [group for group in (*([Field(place) for place in part] for part in places), time) if group]


def rows_of(parsed: Parsed, layout: Layout, timed: bool) -> Chunk:
    """The values of `groups_of`, in their stored units."""
    groups = iter(parsed.groups)
    with np.errstate(all="ignore"):
        acc = next(groups) + next(groups) if layout.gravity_columns else next(groups)
        acc = without_offset(acc, layout.zero)
        gyro = next(groups) if layout.gyro else None
        time = next(groups) if timed else np.zeros((len(acc), 1))
        return Chunk(time[:, 0] if time.shape[1] == 1 else time.sum(axis=1), acc, gyro)


class _Decoded(NamedTuple):
    rows: Chunk  # in g and deg/s, with their times as stored
    parsed: Parsed
    missing: int
    filler: int
    last: bool


def _decode(block: Block, plan: Plan) -> _Decoded:
    parsed, layout = block.load(), plan.layout
    rows, counts = rows_of(parsed, layout, bool(plan.time)), layout.per_g or per_g(plan.header.unit)
    if counts != 1:
        np.divide(rows.acc, counts, out=rows.acc)
    if rows.gyro is not None and plan.gyro_scale != 1:
        with np.errstate(over="ignore"):
            rows = rows._replace(gyro=rows.gyro * plan.gyro_scale if plan.gyro_scale else None)
    # With gravity, a worn sensor never reads exactly zero on all axes.
    missing, filler = blank_missing(rows.acc, plan.header.gravity and not layout.held_rows, counts)
    return _Decoded(rows, parsed._replace(groups=[]), missing, filler, block.last)


class _Pass:
    """One pass over a table."""

    def __init__(self, plan: Plan, finished: Callable[[dict[str, Any], list[str]], None]) -> None:
        self._plan, self._finished = plan, finished
        self._stages = [*plan.layout.first_stages(), *plan.extra, *plan.timing.stages(plan.header.name)]
        if plan.layout.idle_sleep:
            self._stages.append(IdleSleep(plan.header.fs))
        self._line = plan.grid.first_line
        self._missing = self._filler = 0

    def pieces(self, blocks: Iterable[Block]) -> Iterator[Piece]:
        order = InOrder(self._finish)
        return (Piece(order.add(partial(_decode, block, self._plan)), block.done) for block in blocks)

    def _finish(self, block: _Decoded) -> Chunk:
        block.parsed.check(self._line, self._plan.header.name)
        self._line += block.parsed.lines
        self._missing += 0 if self._plan.layout.sparse_rows else block.missing
        self._filler += block.filler
        rows = block.rows
        for stage in self._stages:
            rows = stage.push(rows, block.last)
        if block.last:
            self._report(block.parsed)
        return rows

    def _report(self, end: Parsed) -> None:
        clock, notes = clock_findings(self._stages)
        found = {"cut_off": end.cut_off, "missing_rows": self._missing, "filler_rows": self._filler} | clock
        if isinstance(self._stages[-1], IdleSleep):
            found |= {"idle_sleep_rows": self._stages[-1].count, "idle_sleep": self._stages[-1].spans}
        self._finished(found, [end.left_out, *notes] if end.left_out else notes)


class TableSource:
    """The samples of a table. Given the `whole` of it, it finishes that at once and keeps the samples."""

    def __init__(self, plan: Plan, whole: Parsed | None) -> None:
        self.header = plan.header
        self._plan = plan
        self._counts: dict[str, Any] | None = None
        self._notes: list[str] = []
        self._kept: ArraySource | None = None
        if whole is not None:
            rows = next(_Pass(plan, self._finished).pieces([Block(lambda: whole, 1.0, True)])).load()
            self._kept = ArraySource(replace(plan.header, unit="g"), rows.acc, rows.gyro, rows.time_s)
            self._warn()

    def pieces(self, size: int) -> Iterator[Piece]:
        if self._kept is not None:
            yield from self._kept.pieces(size)
            return
        plan = self._plan
        yield from _Pass(plan, self._finished).pieces(plan.grid.blocks(groups_of(plan.layout, plan.time)))
        self._warn()

    @property
    def findings(self) -> Mapping[str, Any]:
        self._warn()
        return {**self._plan.found, **(self._counts or {})}

    def _finished(self, counts: dict[str, Any], notes: list[str]) -> None:
        if self._counts is None:
            self._notes = notes
        self._counts = counts

    def _warn(self) -> None:
        """Warnings wait for the caller's own thread, where they can be caught."""
        while self._notes:
            warn(f"{self.header.name}: {self._notes.pop(0)}")
