"""Run a method, and find turns and transitions, on a batch of stretches."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar._settings import Screening
from gaitcore.lumbar.methods import (
    Events,
    Run,
    Walks,
    along,
    concatenate,
    find_transitions,
    find_turns,
    tenths,
    with_gyro,
)
from gaitcore.lumbar.stream._clock import interval_range, put_on_clock
from gaitcore.lumbar.stream._shape import step_shapes
from gaitcore.lumbar.stream._stretches import Batch
from gaitcore.recording import Chunk, Floats, Header, resample

_SHORTEST_S = 1.5  # too short for a stride of each foot
_EVEN = 0.25  # steps in time within this share of their mean are rounded stamps or drift, not uneven sampling
_EXCERPT_S = 6.0
ALIGNED = 0.5  # the cosine of 60 degrees; a sensor on the lumbar curve can lean by 40


@dataclass(frozen=True, eq=False)
class Method:
    """A module with ``find_walks`` and ``finish``, and what to pass it."""

    module: ModuleType
    settings: Any
    frame: Floats | None = None  # as stated: left-handed for a mirrored sensor
    backend: str = "cython"

    @property
    def mirrored(self) -> bool:
        return self.frame is not None and bool(np.cross(self.frame[0], self.frame[1]) @ self.frame[2] < 0)

    @property
    def judges_posture(self) -> bool:
        """Whether it looks for walking only along the stated axes, so that its bouts cannot test them."""
        return hasattr(self.settings, "upright_g")

    @property
    def min_contacts(self) -> int:
        return int(getattr(self.settings, "min_steps", None) or self.settings.min_contacts)

    def upright(self, walks: Walks) -> NDArray[np.bool_]:
        """The bouts that the stated up allows."""
        if self.frame is None or self.judges_posture:
            return np.ones(walks.n_bouts, bool)
        return along(walks.bouts["up"], self.frame[0]) > ALIGNED

    def find_walks(self, runs: Sequence[Run]) -> tuple[Walks, Floats]:
        """The module's, which needs right-handed axes. The bouts' directions are in the sensor's own."""
        if self.frame is None or not self.mirrored:
            return self.module.find_walks(runs, self.settings, self.frame, self.backend)  # type: ignore[no-any-return]
        signs = 1 - 2 * np.abs(self.frame[1])
        unmirrored = replace(self, frame=self.frame * signs)
        (steps, bouts), spells = unmirrored.find_walks(
            [Run(t, acc * signs, None if gyro is None else gyro * signs, fs) for t, acc, gyro, fs in runs]
        )
        return Walks(steps, bouts | {name: bouts[name] * signs for name in ("up", "forward")}), spells


class Excerpt(NamedTuple):
    """A few seconds of walking, kept so that a report can show the contacts on the signal."""

    time_s: Floats
    vertical_g: Floats  # less gravity


class Measured(NamedTuple):
    walks: Walks  # in seconds from the recording's first sample
    events: Events  # likewise
    batch: Batch
    failures: list[str]


def measure(batch: Batch, header: Header, method: Method, screening: Screening) -> Measured:
    """Find the walks in each gap-free run of a batch. A run that fails costs no other."""
    runs = [run for stretch in batch.stretches() for run in _runs_in(stretch, header)]
    if len(runs) > 1:
        with suppress(ArithmeticError, ValueError):
            return Measured(*_measure_runs(runs, method, screening), batch, [])
    found, failures = [], []
    for run in runs:
        try:
            found.append(_measure_runs([run], method, screening))
        except (ArithmeticError, ValueError) as error:
            failures.append(f"{run.time_s[0]:.0f} to {run.time_s[-1]:.0f} s: {error}")
    walks, events = concatenate([walks for walks, _ in found]), Events.join([events for _, events in found])
    return Measured(walks, events, batch, failures)


def _runs_in(stretch: Chunk, header: Header) -> Iterator[Run]:
    time_s, acc, gyro = stretch
    if len(time_s) < 2 or (span := float(time_s[-1] - time_s[0])) < _SHORTEST_S:
        return
    mean, (shortest, longest) = span / (len(time_s) - 1), interval_range(time_s)
    if longest > header.gap_after_s:
        after_gaps = np.flatnonzero(np.diff(time_s) > header.gap_after_s) + 1
        for first, stop in pairwise([0, *after_gaps.tolist(), len(time_s)]):
            yield from _runs_in(stretch.rows(slice(first, stop)), header)
        return
    is_even = (1 - _EVEN) * mean <= shortest and longest <= (1 + _EVEN) * mean
    # Rates are rounded because the last bit of a rate can change a wavelet's length by a tap.
    fs = float(f"{1 / mean if is_even else header.fs:.8g}")
    if not is_even:
        grid = time_s[0] + np.arange(int(span * fs) + 1) / fs
        gyro = None if gyro is None else resample(time_s, gyro, grid)
        time_s, acc = grid, resample(time_s, acc, grid)
    if gyro is not None and not (np.isfinite(gyro).all() and (gyro != gyro[0]).any()):
        gyro = None  # broken, or switched off
    yield Run(time_s, acc, gyro, fs)


def _measure_runs(runs: Sequence[Run], method: Method, screening: Screening) -> tuple[Walks, Events]:
    walks, spells = method.find_walks(runs)
    turns = [np.empty((0, 5))]
    for index, (_, acc, gyro, fs) in enumerate(runs):
        if gyro is not None:
            found = find_turns(
                tenths(acc, fs), tenths(gyro, fs), screening.turn_deg_s, screening.min_turn_deg
            )
            turns.append(np.insert(found, 4, index, axis=1))
    transitions = find_transitions(runs, screening.rise_m, screening.rise_m_s, screening.lean_deg)
    events = Events(*(_on_clock(rows, runs) for rows in (spells, np.concatenate(turns), transitions)))
    if not walks.n_bouts:
        return walks, events
    steps, bouts = walks
    run = bouts.pop("run")
    steps["sway_deg_s"] = np.zeros(len(steps["bout"]))
    for rows, gyro, fs in with_gyro(runs, run[steps["bout"]]):
        steps["sway_deg_s"][rows] = _sway(gyro, fs, steps["ic_s"][rows])
    steps["shape"] = step_shapes(runs, steps["ic_s"], steps["bout"], run, bouts["up"])
    put_on_clock(runs, run[steps["bout"]], steps["ic_s"], steps["fc_s"])
    put_on_clock(runs, run, bouts["start_s"], bouts["end_s"])
    return walks, events


def _on_clock(rows: Floats, runs: Sequence[Run]) -> Floats:
    """Rows that begin with a start and an end, without their last column, which is their run."""
    if len(rows):
        put_on_clock(runs, rows[:, -1].astype(np.int64), rows[:, 0], rows[:, 1])
    return rows[:, :-1]


def _sway(gyro: Floats, fs: float, at_s: Floats) -> Floats:
    """How much the reading changes within half a second of each time, as in walking it must."""
    rows = np.clip((at_s[:, None] + np.linspace(-0.5, 0.5, 8)) * fs, 0, len(gyro) - 1).astype(int)
    return np.ptp(gyro[rows], axis=1).max(axis=1)


def excerpt_of(measured: Measured, bout: int) -> Excerpt:
    """The vertical acceleration in the middle of one bout."""
    batch, bouts = measured.batch, measured.walks.bouts
    middle = (bouts["start_s"][bout] + bouts["end_s"][bout]) / 2
    whole = batch._replace(spans=[span for span in batch.spans if span[0] <= middle][-1:]).stretches()[0]
    shown = whole.rows(np.abs(whole.time_s - middle) <= _EXCERPT_S / 2)
    return Excerpt(shown.time_s, along(shown.acc, bouts["up"][bout]) - 1)
