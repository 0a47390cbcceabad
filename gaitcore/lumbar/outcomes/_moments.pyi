from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore.recording import Floats

def moments(
    values: Floats, grouping: NDArray[np.integer[Any]], n_groups: int, spread: bool
) -> tuple[NDArray[np.int64], Floats, Floats, Floats]: ...
