"""gaitcore's own method: a small network says when each foot is in the air, and how fast the person moves.

`find_walks` and `finish` are the whole method. The stages that they call are defined in `reference`, and
compiled in `_fast`. docs/adaptive.md describes them.
"""

import math
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from itertools import pairwise
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar.methods._walks import Run, Walks, no_walks, with_gyro
from gaitcore.lumbar.methods.adaptive._judged import Judged
from gaitcore.lumbar.methods.adaptive._weights import load_weights as load_weights
from gaitcore.lumbar.methods.adaptive._weights import save_weights as save_weights
from gaitcore.lumbar.methods.adaptive.settings import (
    BLOCK,
    BLOCK_S,
    FOLD,
    FRAME,
    FRAME_S,
    SENSOR_HEIGHT_M,
    Settings,
)
from gaitcore.recording import Floats

__all__: list[str] = []


def find_walks(
    runs: Sequence[Run], settings: Settings, frame: Floats | None = None, backend: str = "cython"
) -> tuple[Walks, Floats]:
    """Find the walking, and the spells of walking, running and cycling, whose last column is their run.

    `frame` has the rows up, right and forward, if the user stated them; its forward is obeyed, but the bouts
    say what the signal shows.
    """
    stages = _stages(backend)
    judged = stages.judge(runs, settings, frame, load_weights().layers)
    spells = stages.list_activities(judged.blocks, judged.activity, judged.edges)
    spells[:, :2] += judged.start_s[spells[:, -1].astype(int), None]
    _hold_ends(judged, runs)
    steps = stages.find_steps(judged.feet, judged.blocks, judged.activity, judged.edges, settings)
    run = steps.pop("run")
    if not len(run):
        return no_walks(), spells

    edges = steps["bout"].searchsorted(np.arange(steps["bout"][-1] + 2))
    first, last = edges[:-1], edges[1:] - 1
    middle = judged.edges[run[first]] + (steps["ic_s"][(first + last) // 2] / BLOCK_S).astype(int)
    steps["ic_s"] += judged.start_s[run]
    steps["fc_s"] += judged.start_s[run]
    bouts = {"start_s": steps["ic_s"][first], "end_s": steps["ic_s"][last], "run": run[first]}
    bouts |= {"up": judged.up[middle], "forward": judged.forward[middle]}
    steps["turned_deg"] = np.full(len(run), np.nan)
    for rows, gyro, fs in with_gyro(runs, run):
        steps["turned_deg"][rows] = _turned(steps["ic_s"][rows], steps["bout"][rows], bouts["up"], gyro, fs)
    return Walks(steps, bouts), spells


def finish(
    walks: Walks, settings: Settings, sensor_height_m: float, vertical_gain: Floats | float = 1
) -> Walks:
    """Add `step_length_m`, and mark the turns."""
    steps, bout = walks.steps, walks.steps["bout"]
    # A pendulum's step grows as the root of its length, and of its rise and fall.
    lengths = (
        settings.length_factor
        * steps["distance_m"]
        * np.sqrt(vertical_gain * sensor_height_m / SENSOR_HEIGHT_M)
    )
    # An accelerometer cannot see a turn, only the slowing that goes with most.
    speed = steps["distance_m"] / np.diff(steps["ic_s"], append=np.nan)
    known = np.isfinite(speed)
    usual = np.bincount(bout, np.where(known, speed, 0)) / np.maximum(np.bincount(bout, known), 1)
    slowed = speed < settings.turn_speed * usual[bout]
    turn = np.where(steps["has_gyro"], np.abs(steps["turned_deg"]) > settings.turn_deg, slowed)
    return Walks(steps | {"step_length_m": lengths, "turn": turn}, walks.bouts)


@cache
def _stages(backend: str) -> ModuleType:
    return import_module(f"{__name__}.{'reference' if backend == 'reference' else '_fast'}")


def _hold_ends(judged: Judged, runs: Sequence[Run]) -> None:
    """The grid reaches beyond the signal at both ends. Nothing may happen there."""
    frames = pairwise((judged.edges * FOLD).tolist())
    for run, start_s, (first, stop) in zip(runs, judged.start_s.tolist(), frames, strict=True):
        early, late = math.ceil(-start_s / FRAME_S), int((len(run.acc) / run.fs - start_s) / FRAME_S)
        if early < late:
            feet = judged.feet[first:stop]
            feet[:early], feet[late:] = feet[early], feet[late - 1]


def _turned(ic_s: Floats, bout: NDArray[np.int64], up: Floats, gyro: Floats, fs: float) -> Floats:
    """The change of heading in the stride around each contact."""
    rows = np.arange(len(bout))
    angles = np.cumsum(gyro, axis=0)[np.clip(np.rint(ic_s * fs).astype(int), 0, len(gyro) - 1)] / fs
    before = np.maximum(rows - 1, bout.searchsorted(bout))
    after = np.minimum(rows + 1, bout.searchsorted(bout, "right") - 1)
    return np.sum((angles[after] - angles[before]) * up[bout], axis=1)
