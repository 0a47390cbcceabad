"""The rules of missing samples: NaN, filler codes, rows of zeros, and readings that are only repeated."""

import numpy as np
from numpy.typing import NDArray

from gaitcore.recording._chunks import Chunk, Floats, behind, in_g
from gaitcore.recording._held import find_dropouts
from gaitcore.recording._series import runs

IDLE_S = 2.0  # a sensor that is awake repeats a reading for a fraction of a second at most
_CODE_G = 20.0  # above the range of the usual sensors, so it is no clipping
_CODES = np.r_[-1, np.outer([-1, 1], [9.99, 9.999, 99, 99.9, 99.99, 999, 999.9, 9999, 99999, 999999]).ravel()]
_DROPOUT_S = 0.1  # a shorter hold hides no step, and a gap in its place would end the bout
_CONTEXT_S = 0.3
# GGIR's non-wear: two axes have less than this deviation and this range, for so many minutes.
STILL_G, STILL_RANGE_G, NONWEAR_MIN = 0.013, 0.15, 60
HELD_S = 0.05  # a phone's accelerometer reports more often than this


def blank_missing(acc: Floats, zeros: bool, per_g: float) -> tuple[int, int]:
    """Make a row all NaN if a value is missing, or if it is filler. Count the two kinds.

    Filler is one value on all axes that is impossible or a usual code, or if `zeros` is set, 0.
    A code such as -9999 on a single axis is a missing value. `acc` is in g, and `per_g` gives the
    unit in which it was stored, which is that of the codes.
    """
    missing = 0
    codes = _CODES / per_g
    if len(acc) and not -_CODE_G <= acc.min() <= acc.max() <= _CODE_G:
        coded = np.isin(acc, codes[np.abs(codes) > _CODE_G])
        bad = ~(np.abs(acc) < 1e9).all(axis=1) | (coded.any(axis=1) & ~(acc == acc[:, :1]).all(axis=1))
        acc[bad], missing = np.nan, int(bad.sum())
    alike = np.flatnonzero(acc[:, 0] == acc[:, 1])
    value = acc[alike, 0]
    unreal = (np.abs(value) > _CODE_G) | np.isin(value, codes) | ((value == 0) & zeros)
    filler = alike[(value == acc[alike, 2]) & unreal]
    acc[filler] = np.nan
    return missing, len(filler)


def zero_rows(acc: Floats) -> NDArray[np.bool_]:
    """Rows of exact zeros, which a device writes for no data."""
    return (acc[:, 0] == 0) & (acc[:, 1] == 0) & (acc[:, 2] == 0)  # type: ignore[no-any-return]


def without_zero_tail(acc: Floats) -> Floats:
    """Turn the unfilled end of a buffer into NaN. Elsewhere, values without gravity may truly be zero."""
    filled = np.flatnonzero(np.nan_to_num(acc).any(axis=1))
    blanked = acc.copy()
    blanked[filled[-1] + 1 if len(filled) else 0 :] = np.nan
    return blanked


def without_filler(load: Floats) -> Floats:
    """Blank a code such as -9999 in a load: a rare negative value, further from the rest than they range."""
    lowest = np.fmin.reduce(load, initial=0.0)
    filler, others = load == lowest, load[load > lowest]
    if lowest < 0 and filler.mean() < 0.2 and len(others) and 0 < np.ptp(others) < others.min() - lowest:
        return np.where(filler, np.nan, load)
    return load


class Dropouts:
    """Blank what a logger wrote in place of lost samples: its last reading, or a calibrated zero.

    Both are one row, repeated for `_DROPOUT_S` or longer. A sensor that is still or coarse repeats itself
    too, but it reads 1 g, and it never stops dead in the middle of a movement.
    """

    def __init__(self, fs: float, gravity: bool) -> None:
        self.count = 0
        self.kept: Chunk | None = None  # the last rows, while later ones have yet to decide about them
        self._fs, self._gravity, self._ongoing = fs, gravity, False
        self._copies = max(5, round(min(_DROPOUT_S * fs, 1e4)))
        self._context = max(12, round(min(_CONTEXT_S * fs, 3e4)))
        self._earlier = np.full((self._context + 2, 3), np.nan)

    @property
    def note(self) -> str:
        return (
            f"{self.count / self._fs:.1f} s only repeat one reading, as a logger does in a dropout; "
            "that time counts as missing"
        )

    def push(self, rows: Chunk, last: bool) -> Chunk:
        if len(rows.acc) == 0:
            return rows
        rows, self.kept = behind(self.kept, rows), None
        spans, ready = find_dropouts(
            self._earlier, rows.acc, self._copies, self._context, self._gravity, self._ongoing
        )
        if ready < len(rows.acc) and not last:
            rows, self.kept = rows.rows(slice(ready)), rows.rows(slice(ready, None))
        n, lead = len(rows.acc), len(self._earlier)
        self._earlier = np.concatenate([self._earlier[n:], in_g(rows.rows(slice(-lead, None))).acc])
        self._ongoing = bool(spans) and spans[-1][1] == n
        for first, stop in spans:
            rows = in_g(rows)
            rows.acc[first:stop] = np.nan
            self.count += stop - first
        return rows


class IdleSleep:
    """Blank the copies of a sample that is repeated for `IDLE_S` or longer, and list when that was."""

    def __init__(self, fs: float) -> None:
        self.count = 0
        self.spans: list[list[float]] = []
        self._period_s = 1 / fs
        self._shortest = max(2, int(min(IDLE_S * fs, 1e5)))
        self._held: Chunk | None = None
        self._asleep_on = np.full(3, np.nan)

    def push(self, rows: Chunk, last: bool) -> Chunk:
        rows = behind(self._held, rows)
        self._held, acc = None, rows.acc
        if len(acc) == 0:
            return rows
        starts = np.flatnonzero(np.r_[True, (acc[1:] != acc[:-1]).any(axis=1)])
        lengths = np.diff(np.r_[starts, len(acc)])
        idle = lengths >= self._shortest
        idle[idle] = np.abs(acc[starts[idle]]).sum(axis=1) > 0.5  # or else it is a calibrated zero
        goes_on = bool(np.all(acc[0] == self._asleep_on))
        idle[0] |= goes_on
        self._asleep_on = acc[-1].copy() if idle[-1] else np.full(3, np.nan)
        if idle.any():
            copies = np.repeat(idle, lengths)
            copies[starts[goes_on:]] = False
            acc[copies] = np.nan
            self.count += int(copies.sum())
            for first, stop in runs(copies):
                start_s = self.spans.pop()[0] if first == 0 else float(rows.time_s[first])
                self.spans.append([start_s, float(rows.time_s[stop - 1]) + self._period_s])
        if last or idle[-1]:
            return rows
        self._held = rows.rows(slice(starts[-1], None))
        return rows.rows(slice(starts[-1]))


class SparseRows:
    """Drop the rows that only other sensors filled. The times of the rest still show any gap."""

    def push(self, rows: Chunk, last: bool) -> Chunk:
        return rows.rows(np.flatnonzero(~np.isnan(rows.acc).all(axis=1)))


def is_sparse(acc: Floats) -> bool:
    """Whether rows with and without acceleration alternate all the time."""
    empty = np.isnan(acc).sum(axis=1) == acc.shape[1]
    return bool(np.count_nonzero(empty[1:] > empty[:-1]) > 5 + 0.1 * np.count_nonzero(~empty))


class HeldRows:
    """Drop the rows that another sensor's report caused, and those from before the first reading."""

    def __init__(self) -> None:
        self._acc = np.zeros((1, 3))
        self._changed_s = -np.inf
        self._slot = 0.0

    def push(self, rows: Chunk, last: bool) -> Chunk:
        rows = rows.rows(np.isfinite(rows.time_s))
        if len(rows.time_s) == 0:
            return rows
        changed = (rows.acc != np.r_[self._acc, rows.acc[:-1]]).any(axis=1)
        latest = np.maximum.accumulate(np.where(changed, np.arange(len(changed)), -1))
        since = np.where(latest < 0, self._changed_s, rows.time_s[latest])
        # A phone at rest can truly repeat itself, so a long hold keeps a row now and then.
        slot = np.floor((rows.time_s - since) / HELD_S)
        keep = changed | (np.isfinite(since) & (slot != np.r_[self._slot, slot[:-1]]))
        self._acc, self._changed_s, self._slot = rows.acc[-1:].copy(), since[-1], slot[-1]
        return rows.rows(keep)
