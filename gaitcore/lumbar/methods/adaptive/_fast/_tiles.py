"""The network's weights, rearranged so that the compiled loops need 55% of the products.

The network treats left and right alike: some channels come in pairs that a mirror swaps, and it leaves the
others as they are. So the sums of the pairs and the single channels depend only on each other, and the
differences only on differences. Written in those terms, the other weights are zero, and are left out.

The loops run along the blocks, so each frame of a block has planes of its own.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar.methods.adaptive.settings import (
    COARSE_DILATIONS,
    FINE_DILATIONS,
    FOLD,
    GROUP,
    PAIRED,
)
from gaitcore.recording import Floats

# In the order of their use: the name, the dilation (0 for a single tap), and the rows in a block.
_LAYERS = (
    ("first", 1, FOLD),
    *((f"in{d}", d, FOLD) for d in FINE_DILATIONS),
    ("down", 0, 1),
    *((f"coarse{d}", d, 1) for d in COARSE_DILATIONS),
    ("blocks", 0, 1),
    ("up", 0, 1),
    *((f"out{d}", d, FOLD) for d in FINE_DILATIONS),
    ("feet", 0, FOLD),
)


class Tiles(NamedTuple):
    """The `tile`s of layer.h, for all layers, end to end."""

    counts: list[int]  # of each layer
    shapes: NDArray[np.intp]  # for each tile: its terms, its outputs and its first plane
    weights: NDArray[np.float32]
    planes: NDArray[np.intp]  # for each term: the plane that it reads,
    shifts: NDArray[np.intp]  # and how many blocks later


def tiles_of(weights: Mapping[str, NDArray[Any]], most_outputs: int) -> Tiles:
    counts, shapes, values, planes, shifts = [], [], [], [], []
    for name, dilation, rows in _LAYERS:
        taps, bias = _in_sums_and_differences(name, weights[name].astype(float), 3 if dilation else 1)
        groups = list(_alike(np.abs(taps).sum(axis=0).T > 0, most_outputs))
        for outputs in groups:
            tap, channel = np.nonzero(taps[:, :, outputs].any(axis=2))
            used = np.vstack([bias[outputs], taps[tap, channel, outputs]])
            for row in range(rows):
                shift, source = np.divmod(row + (tap - 1) * dilation, rows)
                shapes.append((len(tap), used.shape[1], row * len(bias) + outputs.start))
                values.append(used.ravel())
                planes.append(source * taps.shape[1] + channel)
                shifts.append(shift)
        counts.append(rows * len(groups))
    joined = np.concatenate(values, dtype=np.float32), np.concatenate(planes), np.concatenate(shifts)
    return Tiles(counts, np.array(shapes), *joined)


def _in_sums_and_differences(name: str, layer: Floats, count: int) -> tuple[Floats, Floats]:
    """The weights as (taps, inputs, outputs), and the bias. The network's own input and output stay."""
    if name not in ("blocks", "feet"):
        layer = _halves(layer)
    taps = layer[:-1] if name == "first" else _halves(layer[:-1].T).T
    return taps.reshape(count, -1, layer.shape[1]), layer[-1]


def _halves(x: Floats) -> Floats:
    """For each `GROUP` of columns: half of each pair's sum, the single ones, and half of each difference."""
    groups = x.reshape(len(x), -1, GROUP)
    a, b = groups[..., 0:PAIRED:2], groups[..., 1:PAIRED:2]
    return np.concatenate([(a + b) / 2, groups[..., PAIRED:], (a - b) / 2], axis=2).reshape(x.shape)


def _alike(needs: NDArray[np.bool_], most: int) -> Iterator[slice]:
    """Consecutive outputs that need the same inputs, in even shares of at most `most`."""
    changes = np.flatnonzero((needs[1:] != needs[:-1]).any(axis=1)) + 1
    for first, stop in pairwise([0, *changes.tolist(), len(needs)]):
        shares = -((first - stop) // most)
        edges = [first + (stop - first) * share // shares for share in range(shares + 1)]
        yield from map(slice, edges, edges[1:])
