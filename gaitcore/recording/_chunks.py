"""What a reader supplies: a header, and samples in pieces that any thread may decode."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from gaitcore.recording._counts import counts_in_g

Floats = NDArray[np.float64]
Decoded = TypeVar("Decoded")
Finished = TypeVar("Finished")

CHUNK_SAMPLES = 1 << 16  # 2 MB of times and accelerations: it stays in the cache between stages


class Chunk(NamedTuple):
    """Consecutive samples as stored, in C-contiguous float64 arrays. A row of NaN is a missing sample."""

    time_s: Floats  # (n,), seconds from the first sample; finite, and rising throughout the recording
    acc: Floats  # (n, 3), in g
    gyro: Floats | None = None  # (n, 3), in deg/s

    def rows(self, which: slice | NDArray[Any]) -> "Chunk":
        """The chosen rows."""
        return Chunk(self.time_s[which], self.acc[which], None if self.gyro is None else self.gyro[which])


def in_g(chunk: Chunk) -> Chunk:
    """A reader may leave `acc` in counts: int16 in 1/256 g, up to 2^12, with each axis contiguous.

    Most of a week is only screened, which counts make twice as quick. Everything else gets chunks in g.
    """
    return Chunk(chunk.time_s, counts_in_g(chunk.acc), chunk.gyro) if chunk.acc.dtype == np.int16 else chunk


def join(chunks: list[Chunk]) -> Chunk:
    """Put consecutive chunks end to end, in new arrays."""
    if not chunks:
        return Chunk(np.empty(0), np.empty((0, 3)))
    gyros = [chunk.gyro for chunk in chunks if chunk.gyro is not None]
    return Chunk(
        np.concatenate([chunk.time_s for chunk in chunks]),
        np.concatenate([in_g(chunk).acc for chunk in chunks]),
        np.concatenate(gyros) if gyros else None,
    )


def behind(held: Chunk | None, rows: Chunk) -> Chunk:
    """Put rows behind those that were kept back."""
    return rows if held is None or len(held.time_s) == 0 else join([held, rows])


class Piece(NamedTuple):
    """A chunk still to be decoded. Pieces may be loaded in any order, on any thread."""

    load: Callable[[], Chunk]
    done: float  # the share of the source that has been read by the end of this piece


@dataclass(frozen=True)
class Header:
    """What a reader knows once it has opened a source. It holds no names or notes from a device."""

    format: str  # a short fixed word, such as "cwa" or "phyphox"
    fs: float  # Hz, measured from the times where there are any
    gap_after_s: float  # two samples further apart than this have a gap between them
    unit: str = "g"  # as stored: "g", "mg" or "m/s^2"
    gravity: bool = True
    has_gyro: bool = False
    start: datetime | None = None  # the wall clock at the first sample, without a zone
    nominal_fs: float | None = None  # Hz, as the file labels itself
    range_g: float | None = None  # the sensor's limit, where the file states it
    in_counts: bool = False  # a hint for the size of chunks: in counts, they take under half the room
    name: str = "the recording"  # the file's name, for messages


class Source(Protocol):
    """What a reader supplies."""

    @property
    def header(self) -> Header:
        """What is known before the samples are read."""

    def pieces(self, size: int) -> Iterator[Piece]:
        """Start a new pass over the samples, in pieces of about `size`; the samples never depend on it.

        Their accelerations may be in counts: see `in_g`.
        """

    @property
    def findings(self) -> Mapping[str, Any]:
        """Facts for `quality`, in JSON's types, such as ``bad_blocks``; complete after one whole pass."""


class _Turn(Generic[Decoded, Finished]):
    """A piece, decoded once by whichever thread first needs it."""

    def __init__(self, decode: Callable[[], Decoded]) -> None:
        self.finished: Finished | None = None
        self._decode: Callable[[], Decoded] | None = decode
        self._lock = threading.Lock()

    def decode(self) -> None:
        with self._lock:
            if self._decode is not None:
                self.decoded, self._decode = self._decode(), None


class InOrder(Generic[Decoded, Finished]):
    """Pieces that are decoded in any order, but finished in turn: loading one finishes those before it."""

    def __init__(self, finish: Callable[[Decoded], Finished]) -> None:
        self._finish = finish
        self._waiting: deque[_Turn[Decoded, Finished]] = deque()
        self._lock = threading.Lock()
        self._error: BaseException | None = None

    def add(self, decode: Callable[[], Decoded]) -> Callable[[], Finished]:
        """Take the next piece, and return the function that loads it."""
        turn: _Turn[Decoded, Finished] = _Turn(decode)
        self._waiting.append(turn)
        return partial(self._load, turn)

    def _load(self, turn: _Turn[Decoded, Finished]) -> Finished:
        turn.decode()
        with self._lock:
            while turn.finished is None:
                if self._error is not None:
                    raise self._error
                try:
                    first = self._waiting.popleft()
                    first.decode()
                    first.finished = self._finish(first.decoded)
                    del first.decoded
                except BaseException as error:
                    self._error = error
                    raise
        return turn.finished
