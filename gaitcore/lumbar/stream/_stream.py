"""One pass over a recording, in bounded memory and on every core.

Pool threads decode and screen pieces, and run the method on the stretches that move. The calling thread only
keeps their results in order, so that nothing depends on the chunk size or on the number of threads.
"""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from gaitcore import _threads
from gaitcore.lumbar._settings import Screening
from gaitcore.lumbar.methods import Events, Walks, bouts_within, concatenate, cut_walks, events_within
from gaitcore.lumbar.stream._measure import Excerpt, Measured, Method, excerpt_of, measure
from gaitcore.lumbar.stream._overview import Overview, Screener, scan
from gaitcore.lumbar.stream._stitch import stitch, stitch_events
from gaitcore.lumbar.stream._stretches import Batch, Cutter
from gaitcore.recording import Floats, Recording, header_of, source_of

CHUNK_SAMPLES = 1 << 17
_MAX_WORKERS = 8  # each holds a few chunks, and beyond this the ordering thread is the limit


@dataclass(frozen=True, eq=False)
class Pass:
    """All that is kept of a recording."""

    walks: Walks
    events: Events
    overview: Overview
    excerpt: Excerpt | None
    failures: list[str]


def run_pass(
    recording: Recording,
    method: Method,
    screening: Screening,
    spans: Floats | None,
    workers: int | None,
    progress: Callable[[float], None],
) -> Pass:
    """Stream a recording through the screen and the method.

    The method also sees the signal around the `spans`, so that their edges move no contact.
    """
    header, threads = header_of(recording), min(_threads.worker_count(workers), _MAX_WORKERS)
    screener, cutter, collector = (
        Screener(header, screening),
        Cutter(header.fs, screening),
        _Collector(method, spans),
    )

    def batches() -> Generator[Batch]:
        pieces = source_of(recording).pieces(CHUNK_SAMPLES)
        with closing(_threads.in_order(partial(scan, header=header), pieces, threads)) as scans:
            for scanned in filter(None, scans):
                yield from cutter.add(scanned.chunk, screener.add(scanned))
                progress(scanned.done)
        yield from cutter.finish(screener.finish())

    work = partial(measure, header=header, method=method, screening=screening)
    with closing(batches()) as moving, closing(_threads.in_order(work, moving, threads)) as results:
        for measured in results:
            collector.add(measured)
    walks, events = concatenate(collector.walks), Events.join(collector.events)
    if spans is not None:
        walks, events = bouts_within(walks, spans), events_within(events, spans)
    return Pass(walks, events, screener.overview(), collector.excerpt, collector.failures)


class _Collector:
    """Gathers the walks of batch after batch."""

    def __init__(self, method: Method, spans: Floats | None) -> None:
        self._method, self._spans = method, spans
        self._longest = 0
        self.walks: list[Walks] = []
        self.events: list[Events] = []
        self.excerpt: Excerpt | None = None
        self.failures: list[str] = []

    def add(self, measured: Measured) -> None:
        walks, events, seam_s = measured.walks, measured.events, measured.batch.seam_s
        self.failures += measured.failures
        if len(walks.steps["bout"]) > self._longest:
            shown = walks if self._spans is None else cut_walks(walks, self._spans, 1)
            counts = np.bincount(shown.steps["bout"]) * self._method.upright(shown)
            if counts.max(initial=0) > self._longest:
                self._longest = counts.max()
                self.excerpt = excerpt_of(measured._replace(walks=shown), int(counts.argmax()))
        if seam_s is not None:
            self.events[-1], events = stitch_events(self.events[-1], events, seam_s)
            self.walks[-1], walks = stitch(self.walks[-1], walks, seam_s, self._method.min_contacts)
        self.walks.append(walks)
        self.events.append(events)
