"""Cut the stream into stretches of movement. Cuts depend on the times alone, never on the chunks."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from gaitcore.lumbar._settings import Screening
from gaitcore.recording import Chunk, Floats, in_g, join

_PART_SAMPLES = 120_000  # at high rates parts are shorter, so that memory does not grow with the rate


class Batch(NamedTuple):
    """Stretches of movement that are measured together. Which ones they are changes no result."""

    chunks: list[Chunk]  # that hold them
    spans: list[tuple[float, float]]
    seam_s: float | None  # where the first takes over from the stretch before, if the two overlap

    def stretches(self) -> list[Chunk]:
        """The samples in each span."""
        views: list[list[Chunk]] = [[] for _ in self.spans]
        for chunk in self.chunks:
            for found, (first, stop) in zip(
                views, chunk.time_s.searchsorted(self.spans).tolist(), strict=True
            ):
                if stop > first:
                    found.append(chunk.rows(slice(first, stop)))
        return [in_g(found[0]) if len(found) == 1 else join(found) for found in views]


class Cutter:
    """Holds on to chunks only until the movement in them has been handed out."""

    def __init__(self, fs: float, settings: Screening) -> None:
        self._margin, self._overlap = settings.margin_s, settings.overlap_s
        self._part = max(3 * self._overlap, min(settings.part_s, math.ceil(_PART_SAMPLES / fs)))
        self._held: deque[Chunk] = deque()
        self._start: float | None = None  # of the open stretch
        self._end = -math.inf
        self._seam: float | None = None
        self._ready: list[Batch] = []
        self._batch_s = 0.0  # how long the stretches of the latest batch last

    def add(self, chunk: Chunk, moving: Floats) -> list[Batch]:
        """Take the next chunk and the newly known moving seconds; return the stretches that are complete."""
        if not len(chunk.time_s):
            return []
        self._held.append(chunk)
        self._extend(moving)
        known = math.floor(chunk.time_s[-1])  # whether this second moves is not yet known
        if known - self._margin > self._end:
            self._close()
        needed = known - self._margin if self._start is None else self._start
        while self._held[0].time_s[-1] < needed:
            self._held.popleft()
        ready, self._ready = self._ready, []
        return ready

    def finish(self, moving: Floats) -> list[Batch]:
        """Take the last moving seconds, and return the last stretches."""
        self._extend(moving)
        self._close()
        return self._ready

    def _extend(self, moving: Floats) -> None:
        if not len(moving):
            return
        breaks = np.flatnonzero(moving[1:] - moving[:-1] > 2 * self._margin + 1)
        firsts = [moving[0], *moving[breaks + 1].tolist()]
        lasts = [*moving[breaks].tolist(), moving[-1]]
        for first, last in zip(firsts, lasts, strict=True):
            if first - self._margin > self._end:
                self._close()
                self._start = float(first) - self._margin
            self._end = float(last) + 1 + self._margin
            while self._start is not None and last >= self._start + self._part + 2 * self._overlap:
                seam = self._start + self._part + self._overlap
                self._cut(self._start, seam + self._overlap)
                self._start, self._seam = seam - self._overlap, seam

    def _close(self) -> None:
        if self._start is not None:
            self._cut(self._start, self._end)
        self._start = self._seam = None

    def _cut(self, start: float, end: float) -> None:
        """Add a stretch to the latest batch, or if that would last longer than a part, begin another."""
        self._batch_s += end - start
        if not self._ready or self._seam is not None or self._batch_s > self._part:
            self._ready.append(Batch(list(self._held), [], self._seam))
            self._batch_s = end - start
        self._ready[-1].spans.append((start, end))
