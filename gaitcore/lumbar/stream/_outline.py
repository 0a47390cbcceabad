"""The outline of a whole recording, for a picture of it: a thousand or two slots, whatever its length."""

import numpy as np

from gaitcore.lumbar.methods import Columns
from gaitcore.recording import Chunk, Floats, in_g

_SLOTS = 2048
_SHORT_S = 1800  # beyond this, looking at every sample again would slow the analysis


class _Highest:
    """The highest value in each slot of time. Slots double in width as often as they must."""

    def __init__(self, width_s: float) -> None:
        self.width_s, self.values = width_s, np.full(_SLOTS, np.nan)

    def add(self, time_s: Floats, values: Floats) -> None:
        while time_s[-1] >= _SLOTS * self.width_s:
            halved = np.fmax(self.values[::2], self.values[1::2])
            self.width_s, self.values = 2 * self.width_s, np.r_[halved, np.full(len(halved), np.nan)]
        slots = (time_s / self.width_s).astype(np.intp)
        firsts = np.flatnonzero(np.diff(slots, prepend=-1))
        self.values[slots[firsts]] = np.fmax(self.values[slots[firsts]], np.maximum.reduceat(values, firsts))


class Outline:
    """Of a short recording, the size of the acceleration. Of a long one, the movement that the screen saw."""

    def __init__(self, window_s: float) -> None:
        self._lowest, self._highest, self._movement = _Highest(1 / 128), _Highest(1 / 128), _Highest(window_s)
        self._short = True

    def add_samples(self, chunk: Chunk) -> None:
        self._short = chunk.time_s[-1] < _SHORT_S
        if self._short:
            x, y, z = in_g(chunk).acc.T
            size = np.sqrt(x * x + y * y + z * z)
            self._lowest.add(chunk.time_s, -size)
            self._highest.add(chunk.time_s, size)

    def add_windows(self, start_s: Floats, sd_g: Floats) -> None:
        self._movement.add(start_s, sd_g)

    def table(self) -> Columns:
        """A row for each slot that has samples."""
        kept = {"lowest_g": -self._lowest.values, "highest_g": self._highest.values}
        shown = self._highest
        if not self._short:
            kept, shown = {"movement_g": self._movement.values}, self._movement
        slots = np.flatnonzero(np.isfinite(shown.values))
        table = {"start_s": slots * shown.width_s, "end_s": (slots + 1) * shown.width_s}
        for name in "lowest_g", "highest_g", "movement_g":
            table[name] = kept[name][slots].round(4) if name in kept else np.full(len(slots), np.nan)
        return table
