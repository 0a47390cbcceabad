from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar.methods import Run
from gaitcore.recording import Floats

def step_shapes(
    runs: Sequence[Run], ic_s: Floats, bout: NDArray[np.int64], run: NDArray[np.int64], up: Floats
) -> Floats: ...
