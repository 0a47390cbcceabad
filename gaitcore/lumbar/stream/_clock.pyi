from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar.methods import Run
from gaitcore.recording import Floats

def interval_range(time_s: Floats) -> tuple[float, float]: ...
def put_on_clock(runs: Sequence[Run], run: NDArray[np.int64], *columns: Floats) -> None: ...
