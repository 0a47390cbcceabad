from typing import Any

import numpy as np
from numpy.typing import NDArray

def counts_in_g(counts: NDArray[Any]) -> NDArray[np.float64]: ...
