"""What one pass over every sample shows: movement, stillness, gaps and clipping."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gaitcore.lumbar._settings import Screening
from gaitcore.lumbar.methods import Columns
from gaitcore.lumbar.stream import _screen
from gaitcore.lumbar.stream._outline import Outline
from gaitcore.recording import Chunk, Floats, Header, Piece, in_g, mean_or_nan

_SECOND, _COUNT = _screen.SECOND_COLUMN, _screen.COUNT_COLUMN
_SUMS = slice(_screen.SUM_COLUMN, _screen.SUM_COLUMN + 3)
_SQUARES = slice(_screen.SQUARES_COLUMN, _screen.SQUARES_COLUMN + 3)
_SECONDS_PER_BATCH = 1 << 14  # seconds are summed in batches, to keep NumPy's calls few
_STILL_WINDOW_S = 10
BLOCK_S = 900  # GGIR judges wear in quarters of an hour,
_RANGE_HZ = 5  # and takes their range from this many samples a second
_NO_VARIANCE_G = 1e-6  # below any sensor's noise: such a window repeats one sample
_SMALLEST_RANGE_G = 1.9  # no sensor saturates below this
_AT_RANGE = 0.98  # the largest code of a converter is a little short of its range
_REPEATS_AT_LIMIT = 8  # without a stated range, an extreme value met this often is the limit
GRAVITY_G = (0.5, 1.5)  # a second's mean acceleration lies here if it is in g and includes gravity


class Scanned(NamedTuple):
    """One piece, decoded and summarised."""

    chunk: Chunk  # without its missing samples
    seconds: Floats  # a row for each second: see _screen
    jumps: Floats  # (k, 2): the times on either side of each gap inside the chunk
    last_s: float  # the time of the last row, missing or not
    extremes: Floats | None  # (2, 6): the largest value and how often it occurs, for +x +y +z -x -y -z


def scan(piece: Piece, header: Header) -> Scanned | None:
    """Decode and summarise a piece, while it is in the cache. None if it is empty."""
    chunk = piece.load()
    if not len(chunk.time_s):
        return None
    last_s = float(chunk.time_s[-1])
    limit = _SMALLEST_RANGE_G if header.range_g is None else _AT_RANGE * header.range_g
    seconds, jumped, missing, reached = _screen.scan_seconds(
        chunk.time_s, chunk.acc, header.gap_after_s, limit
    )
    if missing:
        chunk = in_g(chunk)
        size = np.abs(chunk.acc).sum(axis=1)
        chunk = chunk.rows((size > 0) & (size < _screen.LARGEST_G))
    jumps = np.empty((0, 2))
    if missing or jumped:
        before = np.flatnonzero(np.diff(chunk.time_s) > header.gap_after_s)
        jumps = np.column_stack([chunk.time_s[before], chunk.time_s[before + 1]])
    extremes = _extremes(in_g(chunk).acc, limit, header.range_g is not None) if reached else None
    return Scanned(chunk, seconds, jumps, last_s, extremes)


def _extremes(acc: Floats, limit: float, limit_is_range: bool) -> Floats:
    where = np.flatnonzero(np.abs(acc) >= limit)
    values = acc.ravel()[where]
    directions = where % 3 + 3 * (values < 0)
    sizes = np.full(len(values), limit) if limit_is_range else np.abs(values)
    largest = np.zeros(6)
    np.maximum.at(largest, directions, sizes)
    return np.array([largest, np.bincount(directions, sizes == largest[directions], 6)])


@dataclass(frozen=True, eq=False)
class Overview:
    """A whole recording, in blocks of `BLOCK_S`. Times are seconds from the first sample."""

    samples: int
    duration_s: float
    gaps: Floats  # (k, 2)
    blocks: Floats  # (k,): the blocks that have samples, counted from 0
    counts: Floats  # (k,): their samples
    sums: Floats  # (k, 3)
    squares: Floats  # (k, 3)
    highest: Floats  # (k, 6): of +x +y +z -x -y -z, at least until no axis is still
    mean_g: float  # the size of a block's mean acceleration, on average
    still_means: Floats  # (k, 3): mean acceleration in still windows, one a minute at most
    postures: Floats  # (k, 5): from this second on, whether the sensor is active, and the direction of up
    outline: Columns
    moving_s: int
    typical_g: float | None  # the size of the mean acceleration, where it is mostly not that of gravity
    clipped: int  # readings of one axis at the sensor's limit


class Screener:
    """Takes scanned pieces in order, and says which seconds move."""

    def __init__(self, header: Header, settings: Screening) -> None:
        self._header, self._settings = header, settings
        self._last_good_s = self._last_s = -1 / header.fs
        self._open = np.empty((0, _screen.COLUMNS))  # the latest second, which the next piece may continue
        self._batch: list[Floats] = []
        self._batched = 0
        self._gaps: list[Floats] = []
        self._blocks: list[Floats] = []
        self._ranges: list[list[float]] = []
        self._stills: list[Floats] = []
        self._postures: list[Floats] = []
        self._posture = np.zeros(5)
        self._outline = Outline(_STILL_WINDOW_S)
        self._extremes = np.zeros((2, 6))
        self._samples = self._moving = self._not_gravity = 0
        self._not_gravity_sum_g = 0.0

    def add(self, scanned: Scanned) -> Floats:
        """Take the next piece; return the moving seconds among those that are now complete."""
        self._last_s = scanned.last_s
        times, seconds = scanned.chunk.time_s, scanned.seconds
        if not len(times):
            return np.empty(0)
        if times[0] - self._last_good_s > self._header.gap_after_s:
            self._gaps.append(np.array([[self._last_good_s, times[0]]]))
        if len(scanned.jumps):
            self._gaps.append(scanned.jumps)
        self._last_good_s = float(times[-1])
        step = math.ceil(self._header.fs / _RANGE_HZ)
        self._ranges += _screen.block_ranges(
            times, scanned.chunk.acc, -self._samples % step, step, BLOCK_S, self._settings.still_range_g
        )
        self._samples += len(times)
        self._outline.add_samples(scanned.chunk)
        if scanned.extremes is not None:
            largest = np.maximum(self._extremes[0], scanned.extremes[0])
            counts = sum(count * (size == largest) for size, count in (self._extremes, scanned.extremes))
            self._extremes = np.array([largest, counts])
        if len(self._open) and self._open[0, _SECOND] == seconds[0, _SECOND]:
            seconds[0, _COUNT:] += self._open[0, _COUNT:]
        else:
            seconds = np.concatenate([self._open, seconds])
        self._open = seconds[-1:]
        return self._complete(seconds[:-1])

    def finish(self) -> Floats:
        """Say that no more pieces will come; return the last second, if it moves."""
        return self._complete(self._open)

    def overview(self) -> Overview:
        """What the whole pass has shown."""
        self._sum_up(everything=True)
        period = 1 / self._header.fs
        if self._last_s + period - self._last_good_s > self._header.gap_after_s:
            self._gaps.append(np.array([[self._last_good_s, self._last_s + period]]))
        blocks = _regroup(np.concatenate([np.empty((0, _screen.COLUMNS)), *self._blocks]), BLOCK_S)
        numbers, ranges = blocks[:, _SECOND] // BLOCK_S, np.reshape(self._ranges, (-1, 7))
        highest = np.full((len(blocks), 6), -np.inf)
        np.maximum.at(highest, np.searchsorted(numbers, ranges[:, 0]), ranges[:, 1:])
        sizes = np.linalg.norm(blocks[:, _SUMS], axis=1) / blocks[:, _COUNT]
        counts = self._extremes[1]
        clipped = counts if self._header.range_g is not None else counts[counts >= _REPEATS_AT_LIMIT]
        mostly_not_gravity = self._not_gravity > self._moving / 2
        return Overview(
            samples=self._samples,
            duration_s=self._last_s + period,
            gaps=np.concatenate([np.empty((0, 2)), *self._gaps]) + np.array([period, 0]),
            blocks=numbers,
            counts=blocks[:, _COUNT],
            sums=blocks[:, _SUMS],
            squares=blocks[:, _SQUARES],
            highest=highest,
            mean_g=mean_or_nan(sizes),
            still_means=np.concatenate([np.empty((0, 3)), *self._stills]),
            postures=np.concatenate([np.empty((0, 5)), *self._postures]),
            outline=self._outline.table(),
            moving_s=self._moving,
            typical_g=self._not_gravity_sum_g / self._not_gravity if mostly_not_gravity else None,
            clipped=int(clipped.sum()),
        )

    def _complete(self, seconds: Floats) -> Floats:
        self._batch.append(seconds)
        self._batched += len(seconds)
        if self._batched >= _SECONDS_PER_BATCH:
            self._sum_up(everything=False)
        moving, not_gravity, sum_g = _screen.moving_seconds(seconds, self._settings.moving_g, *GRAVITY_G)
        self._moving += len(moving)
        self._not_gravity += not_gravity
        self._not_gravity_sum_g += sum_g
        return moving

    def _sum_up(self, everything: bool) -> None:
        seconds = np.concatenate(self._batch)
        stop = len(seconds)
        if not everything:  # the latest minute waits for the rest of its seconds
            stop = int(np.searchsorted(seconds[:, _SECOND], seconds[-1, _SECOND] // 60 * 60))
        self._batch, self._batched = [seconds[stop:].copy()], len(seconds) - stop
        if not stop:
            return
        self._postures.append(_screen.posture_changes(seconds[:stop], self._settings.active_g, self._posture))
        windows = _regroup(seconds[:stop], _STILL_WINDOW_S)
        self._blocks.append(_regroup(windows, BLOCK_S))
        sd = _largest_sd(windows)
        self._outline.add_windows(windows[:, _SECOND], sd)
        whole = windows[:, _COUNT] >= 0.8 * _STILL_WINDOW_S * self._header.fs
        still = windows[whole & (sd < self._settings.still_g) & (sd > _NO_VARIANCE_G)]
        still = still[np.diff(still[:, _SECOND] // 60, prepend=-1) > 0]
        self._stills.append(still[:, _SUMS] / still[:, [_COUNT]])


def _regroup(table: Floats, length_s: int) -> Floats:
    """Add up the rows that fall in the same window."""
    starts = np.floor(table[:, _SECOND] / length_s) * length_s
    firsts = np.flatnonzero(np.diff(starts, prepend=-np.inf))
    grouped = np.add.reduceat(table, firsts)
    grouped[:, _SECOND] = starts[firsts]
    return grouped


def _largest_sd(table: Floats) -> Floats:
    count = table[:, [_COUNT]]
    variance = table[:, _SQUARES] / count - (table[:, _SUMS] / count) ** 2
    return np.sqrt(variance.max(axis=1, initial=0.0))
