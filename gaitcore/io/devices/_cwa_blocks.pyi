from typing import Any

import numpy as np
from numpy.typing import NDArray

PACKED_LAYOUT: int
RUN: np.dtype[np.void]

def capacity(layout: int) -> int: ...

class Scanner:
    def feed(self, data: NDArray[np.uint8]) -> NDArray[Any]: ...
    def finish(self) -> NDArray[Any]: ...

def times(
    data: NDArray[np.uint8],
    first: int,
    stop: int,
    opens_run: bool,
    closes_run: bool,
    origin_tick: int,
    origin_s: float,
) -> NDArray[np.float64] | None: ...
def samples(
    data: NDArray[np.uint8], count: int, with_gyro: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]: ...
def counts(data: NDArray[np.uint8], count: int) -> NDArray[Any]: ...
