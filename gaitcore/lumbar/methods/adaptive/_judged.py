"""What both versions of `judge` give."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaitcore.recording import Floats


class Judged(NamedTuple):
    """Each stage's result, with the runs end to end. Those from `guess` on are of the network's last pass."""

    edges: NDArray[np.intp]  # the first block of each run, and the end of the last
    start_s: Floats  # of each run's grid
    samples: Floats
    movement: Floats
    up: Floats
    level: Floats
    guess: Floats  # forward, as the network was given it
    frames: NDArray[Any]
    blocks: NDArray[Any]
    activity: NDArray[np.int8]
    forward: Floats  # as it found it
    feet: NDArray[Any]  # zeros in a run without walking
