"""From the network's odds to activities, contacts and bouts."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar.methods._walks import LEFT, RIGHT, Columns, stack
from gaitcore.lumbar.methods.adaptive.settings import (
    ACTIVITIES,
    BLOCK_S,
    FOLD,
    FRAME_S,
    ON_LIMB,
    OTHER,
    RATE_HZ,
    SPEED,
    WALKING,
    Settings,
)
from gaitcore.recording import Floats

AFTER_RIGHT, LEFT_SWING, AFTER_LEFT, RIGHT_SWING = range(4)  # the gait cycle, in its order


def best_path(scores: Floats, costs: Floats) -> NDArray[np.int8]:
    """The states with the greatest sum of ``scores[time, state]`` less ``costs[from, to]`` (Viterbi)."""
    total, came_from = scores[0], np.zeros(scores.shape, np.int8)
    for time in range(1, len(scores)):
        options = total[:, None] - costs
        came_from[time], total = options.argmax(axis=0), options.max(axis=0) + scores[time]
    path = np.full(len(scores), total.argmax(), np.int8)
    for time in range(len(scores) - 1, 0, -1):
        path[time - 1] = came_from[time, path[time]]
    return path


def find_activities(blocks: NDArray[Any], settings: Settings) -> NDArray[np.int8]:
    """What the person does in each block."""
    scores = blocks[:, ACTIVITIES].astype(float)
    scores[:, WALKING] += settings.walking_odds
    return best_path(scores, settings.activity_costs)


def list_activities(blocks: NDArray[Any], activity: NDArray[np.int8], edges: NDArray[np.intp]) -> Floats:
    """A row for each spell of gait or cycling: start, end, which, the mean odds of a limb, and its run."""
    first = np.union1d(np.flatnonzero(np.diff(activity)) + 1, edges[:-1])
    stop, run = np.r_[first[1:], len(activity)], np.searchsorted(edges, first, "right") - 1
    on_limb = np.add.reduceat(blocks[:, ON_LIMB].astype(float), first) / (stop - first)
    times = (np.column_stack([first, stop]) - edges[run, None]) * BLOCK_S
    return np.column_stack([times, activity[first], on_limb, run])[activity[first] != OTHER]


def find_steps(
    feet: NDArray[Any],
    blocks: NDArray[Any],
    activity: NDArray[np.int8],
    edges: NDArray[np.intp],
    settings: Settings,
) -> Columns:
    """A row for each landing in a bout of walking. Times are seconds from the start of its run's grid."""
    found, bouts = [], 0
    for run, (first, stop) in enumerate(pairwise(edges)):
        steps = _steps(feet[FOLD * first : FOLD * stop], blocks[first:stop], activity[first:stop], settings)
        found.append(steps | {"bout": bouts + steps["bout"], "run": np.full_like(steps["bout"], run)})
        bouts += len(set(steps["bout"]))
    return stack(found)


def _steps(
    feet: NDArray[Any], blocks: NDArray[Any], activity: NDArray[np.int8], settings: Settings
) -> Columns:
    feet, speed, walking = feet.astype(float), blocks[:, SPEED].astype(float), activity == WALKING
    scores = np.zeros((len(feet), 4))
    scores[:, [LEFT_SWING, RIGHT_SWING]] = feet + settings.swing_odds
    path = best_path(scores, settings.cycle_costs)
    in_air = np.isin(path, (LEFT_SWING, RIGHT_SWING))
    lift, land = np.flatnonzero(np.diff(in_air, prepend=False, append=False)).reshape(-1, 2).T
    foot = (path[lift] == RIGHT_SWING).astype(int)

    # Each event is timed between the middles of two swings, so that all stay in order.
    chance = 1 / (1 + np.exp(-np.clip(feet, -30, 30)))
    rise = np.diff(chance, axis=0, prepend=chance[:1], append=chance[-1:])
    middle, reach = np.r_[0, (lift + land) // 2, len(feet)], round(settings.timing_s / FRAME_S)
    lift_s, ic_s = np.empty((2, len(foot)))
    for k in range(len(foot)):
        lift_s[k] = _mean_time(rise[:, foot[k]], lift[k], reach, middle[k], middle[k + 1])
        ic_s[k] = _mean_time(-rise[:, foot[k]], land[k], reach, middle[k + 1], middle[k + 2])

    # A landing counts if walking is near, and rests divide the landings into bouts.
    block, margin = land // FOLD, round(settings.near_s / BLOCK_S)
    walked = np.r_[0, np.cumsum(walking)]
    near = walked[np.minimum(block + margin + 1, len(walking))] > walked[np.maximum(block - margin, 0)]
    counted = near & (land < len(feet))
    lift_s, ic_s, foot, block = lift_s[counted], ic_s[counted], foot[counted], block[counted]
    rested = np.diff(walked[block]) < np.diff(block)
    ends = np.diff(ic_s) > np.where(rested, 1, 2) * settings.max_pause_s
    bout = np.cumsum(np.r_[False, ends])[: len(ic_s)]
    is_last = np.r_[ends, True][: len(ic_s)]

    edges_s = np.arange(len(speed) + 1) * BLOCK_S - 0.5 / RATE_HZ
    travelled = np.interp(ic_s, edges_s, np.r_[0, np.cumsum(np.maximum(speed, 0))] * BLOCK_S)
    other_foot_follows = ~is_last & (np.roll(foot, -1) != foot)
    steps = {
        "ic_s": ic_s,
        "fc_s": np.where(other_foot_follows, np.maximum(np.roll(lift_s, -1), ic_s), np.nan),
        "side": np.where(foot, RIGHT, LEFT).astype(np.int8),
        "distance_m": np.where(is_last, np.nan, np.roll(travelled, -1) - travelled),
    }
    kept = np.bincount(bout)[bout] >= settings.min_steps
    numbers = np.unique(bout[kept], return_inverse=True)[1].astype(np.int64)
    return {name: column[kept] for name, column in steps.items()} | {"bout": numbers}


def _mean_time(change: Floats, at: int, reach: int, first: int, last: int) -> float:
    """When, on average, the odds change near frame `at`. ``change[k]`` leads into frame k."""
    frames = np.arange(max(at - reach, first), min(at + reach, last) + 1)
    weights = np.maximum(change[frames], 0) + 1e-9 * (frames == at)
    return float(np.sum(weights * frames) / np.sum(weights)) * FRAME_S - 0.5 / RATE_HZ
