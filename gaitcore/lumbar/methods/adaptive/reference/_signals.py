"""From a sensor at any angle and rate to the trunk's movement up, right and forward."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore import kernels
from gaitcore.lumbar.methods.adaptive.settings import (
    AHEAD,
    BLOCK,
    BLOCK_S,
    BRISK_G,
    FOLD,
    FRAME,
    GRAVITY_BLOCKS,
    LEVEL_BLOCKS,
    QUIET_G,
    RATE_HZ,
    TO_RIGHT,
    UPRIGHT,
    WALKING,
)
from gaitcore.recording import Floats, resample


def to_grid(acc: Floats, fs: float) -> tuple[float, Floats]:
    """The time of the first sample at 50 Hz, and whole blocks of such samples, as (blocks, 8, 3).

    A block starts at the largest acceleration, so the grid is the same wherever the recording starts.
    Each sample is the mean of the signal at several times, which keeps vibration from aliasing.
    """
    peak_s = np.argmax(np.sum(acc * acc, axis=1)) / fs
    start_s = float(peak_s - math.ceil(peak_s / BLOCK_S) * BLOCK_S)
    blocks = math.ceil((len(acc) / fs - start_s) / BLOCK_S)
    points = max(2, int(fs / RATE_HZ + 0.5))
    at_s = start_s + (np.arange(blocks * BLOCK * points) - (points - 1) / 2) / (RATE_HZ * points)
    fine = resample(np.arange(len(acc)) / fs, acc, at_s)
    return start_s, fine.reshape(blocks, BLOCK, points, 3).mean(axis=2)


def remove_gravity(samples: Floats) -> tuple[Floats, Floats, Floats]:
    """The movement as a share of its level; and for each block, up and that level (RMS, in g)."""
    gravity = _smooth(_smooth(samples.mean(axis=1), GRAVITY_BLOCKS), GRAVITY_BLOCKS)
    movement = samples - gravity[:, None]
    level = np.sqrt(np.maximum(_smooth(np.sum(movement**2, axis=(1, 2)) / BLOCK, LEVEL_BLOCKS), 0))
    return movement / (level + QUIET_G)[:, None, None], _unit(gravity), level


def stated_forward(frame: Floats, up: Floats) -> Floats:
    """The stated forward, made level. Where it is upright, the axes are wrong, and the stated up serves."""
    upright = np.abs(np.sum(up * frame[2], axis=1, keepdims=True)) > UPRIGHT
    return level_with(np.where(upright, frame[0], frame[2]), up)


def first_forward(movement: Floats, up: Floats, window: int) -> Floats:
    """A guess at forward for each block, from the votes of `window` blocks.

    The trunk is braked as a foot takes the weight: while it is pushed up, its acceleration turns backward.
    """
    upward = np.einsum("bsk,bk->bs", movement, up)
    flat = np.pad(movement.reshape(-1, 3), ((2, 2), (0, 0)), "edge")
    fall = (flat[:-4] - flat[4:]).reshape(movement.shape)
    return level_with(_smooth(np.einsum("bs,bsk->bk", upward, fall), window), up)


def found_forward(
    blocks: NDArray[Any], activity: NDArray[np.int8], up: Floats, forward: Floats, window: int
) -> tuple[Floats, float]:
    """Forward as the network saw it in walking nearby, or else as it was; and the worst cosine between."""
    walking = activity == WALKING
    votes = blocks[:, [AHEAD]] * forward + blocks[:, [TO_RIGHT]] * np.cross(forward, up)
    found = level_with(_smooth(np.where(walking[:, None], votes, 0), window) + 1e-6 * forward, up)
    return found, float(np.sum(found * forward, axis=1)[walking].min(initial=1))


def level_with(direction: Floats, up: Floats) -> Floats:
    """The horizontal part of each direction, of length 1."""
    return _unit(direction - up * np.sum(direction * up, axis=1, keepdims=True))


def to_body_frame(movement: Floats, level: Floats, up: Floats, forward: Floats) -> NDArray[Any]:
    """The network's input: for each frame, two samples of up, right and forward, and the level."""
    body = movement @ np.stack([up, np.cross(forward, up), forward], axis=2)
    loudness = np.repeat((level - BRISK_G) / (level + BRISK_G), FOLD)
    return np.column_stack([body.reshape(-1, 3 * FRAME), loudness])


def _smooth(x: Floats, window: int) -> Floats:
    return kernels.moving(x, window, "mean", edges="shrink", axis=0)


def _unit(vectors: Floats) -> Floats:
    """A vector of no length stays so."""
    return vectors / np.maximum(np.sqrt(np.sum(vectors**2, axis=1, keepdims=True)), 1e-12)
