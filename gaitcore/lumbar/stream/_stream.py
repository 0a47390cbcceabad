"""One pass over a recording, in bounded memory and on every core.

Each task decodes and screens a piece, waits for its turn to cut out the stretches that move, and runs the
method on them while they are in its cache. Nothing depends on the chunk size or on the number of threads.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from gaitcore import _threads
from gaitcore.lumbar._settings import Screening
from gaitcore.lumbar.methods import Events, Walks, bouts_within, concatenate, cut_walks, events_within
from gaitcore.lumbar.stream._measure import Excerpt, Measured, Method, excerpt_of, measure
from gaitcore.lumbar.stream._overview import Overview, Scanned, Screener, scan
from gaitcore.lumbar.stream._stitch import stitch, stitch_events
from gaitcore.lumbar.stream._stretches import Batch, Cutter
from gaitcore.recording import Floats, InOrder, Recording, header_of, source_of

CHUNK_SAMPLES = 1 << 18
_KEPT_BYTES = 16 << 20  # above any array of a chunk; each thread may keep twice as much
_MAX_WORKERS = 8  # each holds a few chunks, and beyond this they wait for their turns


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
    _keep_freed_memory()
    header, threads = header_of(recording), min(_threads.worker_count(workers), _MAX_WORKERS)
    screener, cutter, collector = (
        Screener(header, screening),
        Cutter(header.fs, screening),
        _Collector(method, spans),
    )

    def cut(scanned: Scanned | None) -> list[Batch]:
        return [] if scanned is None else cutter.add(scanned.chunk, screener.add(scanned))

    def measure_all(load: Callable[[], list[Batch]], done: float) -> tuple[list[Measured], float]:
        return [measure(batch, header, method, screening) for batch in load()], done

    order = InOrder(cut)
    pieces = source_of(recording).pieces_as_decoded(CHUNK_SAMPLES * (2 if header.in_counts else 1))
    tasks = (partial(measure_all, order.add(partial(scan, piece, header)), piece.done) for piece in pieces)
    with closing(_threads.in_order(tasks, threads)) as results:
        for found, done in results:
            collector.add(found)
            progress(done)
    collector.add([measure(batch, header, method, screening) for batch in cutter.finish(screener.finish())])
    walks, events = concatenate(collector.walks), Events.join(collector.events)
    if spans is not None:
        walks, events = bouts_within(walks, spans), events_within(events, spans)
    return Pass(walks, events, screener.overview(), collector.excerpt, collector.failures)


def _keep_freed_memory() -> None:
    """Have glibc reuse freed chunks, which is much cheaper than faulting in new pages for each.

    Its threshold for returning memory to the system follows the largest block freed so far (see mallopt).
    This block is never touched, so it costs no memory, and other allocators ignore it.
    """
    np.empty(_KEPT_BYTES, np.uint8)


class _Collector:
    """Gathers the walks of batch after batch."""

    def __init__(self, method: Method, spans: Floats | None) -> None:
        self._method, self._spans = method, spans
        self._longest = self._carried = 0
        self.walks: list[Walks] = []
        self.events: list[Events] = []
        self.excerpt: Excerpt | None = None
        self.failures: list[str] = []

    def add(self, found: list[Measured]) -> None:
        for measured in found:
            self._add(measured)

    def _add(self, measured: Measured) -> None:
        walks, events, seam_s = measured.walks, measured.events, measured.batch.seam_s
        self.failures += measured.failures
        if len(walks.steps["bout"]) > self._longest:
            shown = walks if self._spans is None else cut_walks(walks, self._spans, 1)
            counts = np.bincount(shown.steps["bout"]) * self._method.upright(shown)
            if counts.max(initial=0) > self._longest:
                self._longest = counts.max()
                self.excerpt = excerpt_of(measured._replace(walks=shown), int(counts.argmax()))
        if seam_s is None:
            self._carried = 0
        else:
            self.events[-1], events = stitch_events(self.events[-1], events, seam_s)
            self.walks[-1], walks, self._carried = stitch(
                self.walks[-1], walks, seam_s, self._method.min_contacts, self._carried
            )
        self.walks.append(walks)
        self.events.append(events)
