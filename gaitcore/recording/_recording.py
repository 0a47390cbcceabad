"""`Recording`: samples on a time axis, read in chunks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaitcore._errors import InputError, noting, warn
from gaitcore.recording._chunks import (
    CHUNK_SAMPLES,
    Chunk,
    Floats,
    Header,
    InOrder,
    Piece,
    Source,
    in_g,
    join,
)
from gaitcore.recording._missing import Dropouts
from gaitcore.recording._units import check_rate, check_unit, per_g

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ArraySource:
    """Samples that are already in memory, in ``header.unit``. Without times they are evenly spaced."""

    header: Header
    acc: NDArray[Any]
    gyro: NDArray[Any] | None = None
    time_s: Floats | None = None
    findings: Mapping[str, Any] = field(default_factory=dict)

    def pieces(self, size: int) -> Iterator[Piece]:
        n = len(self.acc)
        for first in range(0, n, size):
            stop = min(first + size, n)
            yield Piece(partial(self._load, first, stop), stop / n)

    def _load(self, first: int, stop: int) -> Chunk:
        time_s = (
            np.arange(first, stop) / self.header.fs if self.time_s is None else self.time_s[first:stop].copy()
        )
        acc = np.array(self.acc[first:stop], np.float64, order="C")
        if self.header.unit != "g":
            acc /= per_g(self.header.unit)
        gyro = None if self.gyro is None else np.array(self.gyro[first:stop], np.float64, order="C")
        return Chunk(time_s, acc, gyro)


class _Checked:
    """A reader's samples with their dropouts blanked, and every doubt that has been raised about them."""

    def __init__(self, source: Source, notes: Iterable[str]) -> None:
        self.header, self.notes = source.header, list(notes)
        self._source = source
        self._dropouts: Dropouts | None = None  # of a pass that has ended

    def pieces(self, size: int) -> Iterator[Piece]:
        for load, done in self.pieces_as_decoded(size):
            yield Piece(partial(lambda load: in_g(load()), load), done)

    def pieces_as_decoded(self, size: int) -> Iterator[Piece]:
        """Their accelerations may be in counts."""
        dropouts = Dropouts(self.header.fs, self.header.gravity)

        def finish(rows: Chunk | None) -> Chunk:
            if rows is not None:
                return dropouts.push(rows, False)
            self._dropouts = dropouts
            return dropouts.kept or join([])

        order, pieces = InOrder(finish), iter(self._source.pieces(size))
        while True:
            with noting(self.notes):
                piece = next(pieces, None)
            if piece is None:
                break
            yield Piece(order.add(piece.load), piece.done)
        yield Piece(order.add(lambda: None), 1.0)

    @property
    def findings(self) -> Mapping[str, Any]:
        """Also issues the warnings that had to wait for the caller's own thread."""
        with noting(self.notes):
            found = self._source.findings
            if not (self._dropouts and self._dropouts.count):
                return found
            if (note := f"{self.header.name}: {self._dropouts.note}") not in self.notes:
                warn(note)
        return {**found, "held_rows": self._dropouts.count}


def _three_columns(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.asarray(values, np.float64).filled(np.nan)
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an (n, 3) array of numbers: {error}") from error
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim != 2 or array.shape[1] != 3:
        hint = "; transpose it" if array.ndim == 2 and array.shape[0] == 3 else ""
        raise InputError(f"{name} must have shape (n, 3), not {array.shape}{hint}")
    return array


class Recording:
    """Acceleration, and angular velocity if recorded, on a time axis.

    A recording is a stream: a file's samples are decoded as they are needed, so a week never has to fit in
    memory. Make one with `gaitcore.read` or `Recording.from_arrays`.
    """

    def __init__(
        self, source: Source, notes: Iterable[str] = (), identify: Callable[[], dict[str, Any]] | None = None
    ) -> None:
        self._source = _Checked(source, notes)
        self._header = source.header
        self._identify = identify

    @classmethod
    def from_arrays(
        cls,
        acc: ArrayLike,
        fs: float = 100,
        unit: str = "g",
        gyro: ArrayLike | None = None,
        gravity: bool = True,
        start: datetime | None = None,
    ) -> Self:
        """Wrap evenly spaced samples, without copying them.

        Parameters
        ----------
        acc : array_like, shape (n, 3)
            Acceleration. A row that holds NaN or infinity is a gap.
        fs : float
            The sample rate in Hz.
        unit : {"g", "mg", "m/s^2"}
            The unit of `acc`.
        gyro : array_like, shape (n, 3), optional
            Angular velocity in deg/s, on the same axes.
        gravity : bool
            False if gravity has been removed from `acc`.
        start : datetime, optional
            The wall clock at the first sample. A time zone is dropped, not converted.
        """
        rate, samples = check_rate(fs), _three_columns(acc, "acc")
        turning = None if gyro is None else _three_columns(gyro, "gyro")
        if turning is not None and len(turning) != len(samples):
            raise InputError(f"gyro has {len(turning)} rows and acc has {len(samples)}; they must be equal")
        if start is not None and not (
            isinstance(start, datetime) and start == start
        ):  # NaT differs from itself
            raise InputError(f"start must be a datetime or None, not {start!r}")
        header = Header(
            format="arrays",
            fs=rate,
            gap_after_s=1.5 / rate,
            unit=check_unit(unit),
            gravity=bool(gravity),
            has_gyro=turning is not None,
            start=None if start is None else start.replace(tzinfo=None),
        )
        return cls(ArraySource(header, samples, turning))

    @property
    def fs(self) -> float:
        """The sample rate in Hz, measured from the times where the source has any."""
        return self._header.fs

    @property
    def nominal_fs(self) -> float | None:
        """The rate that the file is labelled with, if any. A sensor's true rate is often 1 to 2% off."""
        return self._header.nominal_fs

    @property
    def start(self) -> datetime | None:
        """The wall clock at the first sample, or None if the source has no calendar time."""
        return self._header.start

    @property
    def gravity(self) -> bool:
        """Whether the acceleration includes gravity."""
        return self._header.gravity

    @cached_property
    def gaps(self) -> list[tuple[float, float]]:
        """The stretches without data, as ``(start_s, end_s)``. The first use reads the whole source."""
        period = 1 / self.fs
        found: list[tuple[float, float]] = []
        last_good = last = -period
        for chunk in self.chunks():
            times = np.r_[last_good, chunk.time_s[np.isfinite(chunk.acc).all(axis=1)]]
            before = np.flatnonzero(np.diff(times) > self._header.gap_after_s)
            found += zip((times[before] + period).tolist(), times[before + 1].tolist(), strict=True)
            last_good, last = float(times[-1]), float(chunk.time_s[-1])
        if last + period - last_good > self._header.gap_after_s:
            found.append((last_good + period, last + period))
        return found

    def chunks(self, size: int = CHUNK_SAMPLES) -> Iterator[Chunk]:
        """Yield the samples as stored, about `size` at a time.

        Each chunk has ``time_s`` (n,), ``acc`` (n, 3) in g, and ``gyro`` (n, 3) in deg/s or None.
        """
        if size < 1:
            raise InputError(f"size must be at least 1, not {size!r}")
        for piece in self._source.pieces(size):
            chunk = piece.load()
            if len(chunk.time_s):
                yield chunk
        notes_of(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return every sample as stored: ``time_s``, ``acc_x_g`` and so on, and ``gyr_x_dps`` if recorded."""
        import pandas as pd

        whole = join(list(self.chunks()))
        columns = {"time_s": whole.time_s} | {f"acc_{a}_g": whole.acc[:, i] for i, a in enumerate("xyz")}
        if self._header.has_gyro:
            gyro = np.empty((0, 3)) if whole.gyro is None else whole.gyro
            columns |= {f"gyr_{a}_dps": gyro[:, i] for i, a in enumerate("xyz")}
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        header = self._header
        start = "" if header.start is None else f", from {header.start:%Y-%m-%d %H:%M:%S}"
        return (
            f"<Recording: {header.format}, {header.fs:.6g} Hz{', with gyroscope' * header.has_gyro}{start}>"
        )

    def _repr_html_(self) -> str:
        """Only what is known without a pass over the samples, which may be a week's."""
        from gaitcore._notebook import summary_html

        header = self._header
        labelled = f" (labelled {header.nominal_fs:.4g})" if header.nominal_fs else ""
        rows = [
            ("Format", header.format),
            ("Sample rate", f"{header.fs:.6g} Hz{labelled}"),
            ("Start", f"{header.start:%Y-%m-%d %H:%M:%S}" if header.start else "no date"),
            ("Acceleration", f"stored in {header.unit}, {'with' if header.gravity else 'without'} gravity"),
            ("Gyroscope", "yes" if header.has_gyro else "no"),
        ]
        return summary_html(f"Recording: {header.name}", dict.fromkeys(self._source.notes), rows)


# Functions, because an attribute of `Recording` would be public.
def header_of(recording: Recording) -> Header:
    """What the reader knew when it opened the recording."""
    return recording._header


def identity_of(recording: Recording) -> dict[str, Any]:
    """The name, size and checksum of its file, which is read for that. Samples in memory have only a name."""
    if recording._identify is None:
        return {"name": recording._header.name, "bytes": None, "checksum": None}
    return recording._identify()


def notes_of(recording: Recording) -> list[str]:
    """Every warning about the samples, after a whole pass over them. Any still unissued is issued now."""
    _ = recording._source.findings
    return list(dict.fromkeys(recording._source.notes))


def source_of(recording: Recording) -> _Checked:
    """The reader behind a recording, for a method that decodes its pieces on several threads."""
    return recording._source
