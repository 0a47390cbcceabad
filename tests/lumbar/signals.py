"""Synthetic recordings for the lower-back tests."""

import warnings

import numpy as np
import pandas as pd

import gaitcore
from gaitcore import simulate
from gaitcore.lumbar._store import TABLES
from gaitcore.lumbar.methods import Run

METHODS = ["adaptive", "mccamley"]


def still(seconds, fs=100, up=(1, 0, 0), noise=0.004, seed=0):
    return np.array(up, float) + noise * np.random.default_rng(seed).standard_normal((round(seconds * fs), 3))


def walks_with_rests(n, fs=100, steps=30, rest_s=40):
    """`n` walks, each 10 steps longer than the one before."""
    parts = []
    for i in range(n):
        parts += [
            simulate.walk(steps + 10 * i, variability=0.01, fs=fs, seed=i).acc,
            still(rest_s, fs, seed=i),
        ]
    return np.concatenate(parts)


def one_run(acc, fs=100, gyro=None):
    """The samples as a method takes them."""
    return [Run(np.arange(len(acc)) / fs, acc, gyro, fs)]


def analyse(acc, fs=100, start=None, gyro=None, **options):
    """Analyse an array, with a height and without printing warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gaitcore.GaitcoreWarning)
        recording = gaitcore.Recording.from_arrays(acc, fs=fs, start=start, gyro=gyro)
        return gaitcore.analyze(recording, **({"sensor_height": 0.95} | options))


def write_walk(path, steps=30, seed=0, **options):
    simulate.walk(steps, variability=0.01, seed=seed, **options).recording.to_frame().to_csv(
        path, index=False
    )
    return path


def assert_identical(a, b):
    np.testing.assert_equal(a._contents.outline, b._contents.outline)
    for table in *(set(TABLES) - {"outline"}), "characteristics", "steady", "by_side", "by_bout_length":
        pd.testing.assert_frame_equal(getattr(a, table), getattr(b, table), check_exact=True)
    assert a.to_dict() == b.to_dict()
    assert a.parameters == b.parameters
    assert a._contents.excerpt == b._contents.excerpt
