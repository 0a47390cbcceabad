"""`analyze`: recordings in, gait characteristics out."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gaitcore import _threads
from gaitcore._errors import InputError, warn
from gaitcore._files import jsonable
from gaitcore._version import __version__
from gaitcore.io import read
from gaitcore.lumbar._axes import needs_second_look
from gaitcore.lumbar._conclude import Concluded, conclude
from gaitcore.lumbar._plan import Plan, plan_of, pooled_parameters
from gaitcore.lumbar._result import Result
from gaitcore.lumbar._settings import Screening
from gaitcore.lumbar._spans import Spans, check_spans, place_spans
from gaitcore.lumbar._store import Contents
from gaitcore.lumbar.outcomes import WallClock, combine_quality, overall, overlapping, tables_of
from gaitcore.lumbar.stream import run_pass
from gaitcore.recording import Floats, Header, Recording, header_of, identity_of, notes_of

DEFAULT_METHOD = "adaptive"
_RATES_HZ = (19.0, 10_000.0)  # a sensor set to 20 Hz may run a few percent slow
_MISPLACED = (
    "the sensor seems not to be on the trunk but on an arm or a leg, or in a pocket, and then these figures "
    "are wrong; for such a sensor use gaitcore activity or gaitcore cycles"
)

Source = str | os.PathLike[str] | Recording


def analyze(
    source: Source | Iterable[Source],
    sensor_height: float | None = None,
    height: float | None = None,
    method: str = DEFAULT_METHOD,
    *,
    axes: str | Mapping[str, str] | None = None,
    settings: str | Mapping[str, float] | None = None,
    backend: str | None = None,
    spans: Spans | None = None,
    timezone: str | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
    **reading: Any,
) -> Result:
    """Find the walking in a lower-back recording, and measure it.

    Parameters
    ----------
    source : path, Recording, or a list of them
        A list pools several walks of one person.
    sensor_height : float, optional
        The sensor's height above the floor, in metres.
    height : float, optional
        The person's height in metres. Without `sensor_height`, the sensor is taken to be at 0.53 of it. With
        neither, lengths and velocities are NaN.
    method : {"adaptive", "mccamley"}
        gaitcore's own method, or the published one of Ladha et al. (2016).
    axes : str or dict, optional
        Two of the sensor's axes, such as ``"up=+x,forward=-z"``. By default they are found from the signal.
        Three left-handed ones declare a mirrored sensor.
    settings : dict or str, optional
        Changes to the parameters of the method and of the screening, such as ``{"valid_day_h": 8}`` or
        ``"valid_day_h=8,min_steps=6"``. `Result.parameters` lists them all.
    backend : {"cython", "numba", "reference"}, optional
        ``"reference"`` runs the method's definition in NumPy, which is slow. The default is ``"cython"``.
    spans : list of (start, end), optional
        Count only what happens in these: in seconds from each recording's first sample, or as datetimes on
        the wearer's clock. As text, ``"12.5..40;55..80"``.
    timezone : str, optional
        An IANA name, such as ``"Europe/London"``. The sensor's clock is taken to show that zone's time at the
        first sample, and days and clock times then follow its daylight saving.
    workers : int, optional
        1 keeps the work on the calling thread; by default all cores are used. The result is the same.
    progress : callable, optional
        Called now and then with the share of the work that is done.
    **reading
        Any option of `gaitcore.read`, such as `fs`, `columns` or `sensor`, for the files in `source`.

    Raises
    ------
    InputError
        If a source or an argument cannot be used. A recording without walking is no error: it gives empty
        tables, and a warning that says why.

    Examples
    --------
    >>> import gaitcore
    >>> walk = gaitcore.simulate.walk(cadence=120)
    >>> result = gaitcore.analyze(walk.recording, sensor_height=walk.sensor_height)
    >>> round(float(result.characteristics.loc["step_time_s", "mean"]), 2)
    0.5
    """
    plan = plan_of(sensor_height, height, method, axes, settings, backend, spans, timezone)
    recordings = _open(source, reading)
    return analyze_each(recordings, [plan] * len(recordings), workers, progress)


def analyze_each(
    recordings: Sequence[Recording],
    plans: Sequence[Plan],
    workers: int | None,
    progress: Callable[[float], None] | None,
) -> Result:
    """Analyse each recording by its own plan, and pool them."""
    if not recordings:
        raise InputError("there is nothing to analyse; give at least one file or Recording")
    parameters = pooled_parameters([plan.parameters for plan in plans])
    stated, placed = [], []
    for recording, plan in zip(recordings, plans, strict=True):
        _check(header := header_of(recording))
        clock = WallClock(header.start, plan.zone)
        stated.append((plan.spans, clock))
        placed.append(place_spans(plan.spans, clock, header.name))
    check_spans([(*pair, math.inf) for pair in stated])
    sources = _threads.begin(lambda: list(map(identity_of, recordings)), _threads.worker_count(workers))

    def advance(index: int, done: float) -> None:
        if progress is not None:
            progress((index + done) / len(recordings))

    each = [
        _analyse(recording, plans[index], placed[index], workers, partial(advance, index))
        for index, recording in enumerate(recordings)
    ]
    warnings = check_spans(
        [(*pair, one.quality["duration_s"]) for pair, one in zip(stated, each, strict=True)]
    )
    warnings += [message for analysed in each for message in analysed.warnings]
    warnings += _counted_twice(recordings, each)
    if math.isnan(plans[0].sensor_height_m) and any(analysed.found.walks.n_bouts for analysed in each):
        warnings.append(
            "step length and velocity are NaN because no height was given; "
            "give height or sensor_height (--height, --sensor-height), in metres"
        )
    misplaced = [
        f"{header_of(recording).name}: {_MISPLACED}"
        for recording, analysed in zip(recordings, each, strict=True)
        if analysed.quality["placement"] == "not trunk"
    ]
    for message in misplaced + warnings:
        warn(message)
    notes = [note for recording in recordings for note in notes_of(recording)]
    return Result(_pool(each, parameters, plans[0].screening, sources(), misplaced + notes + warnings))


def _analyse(
    recording: Recording,
    plan: Plan,
    spans: Floats | None,
    workers: int | None,
    progress: Callable[[float], None],
) -> Concluded:
    passed = run_pass(recording, plan.method, plan.screening, spans, workers, progress)
    shown = passed.walks
    if needs_second_look(shown, plan.method):
        unstated = replace(plan.method, frame=None)
        shown = run_pass(recording, unstated, plan.screening, spans, workers, lambda _: None).walks
    return conclude(recording, passed, shown, plan, spans)


def _counted_twice(recordings: Sequence[Recording], each: list[Concluded]) -> list[str]:
    contacts = [analysed.found.walks.steps["ic_s"].tobytes() for analysed in each]
    copies = {index for index, times in enumerate(contacts) if times and contacts.count(times) > 1}
    doubled = sorted(copies.union(overlapping([analysed.found.timeline for analysed in each])))
    names = ", ".join(header_of(recordings[index]).name for index in doubled)
    return (
        [f"{names}: these overlap in time or are copies, so their steps may count twice"] if doubled else []
    )


def _open(source: Source | Iterable[Source], reading: Mapping[str, Any]) -> list[Recording]:
    """Open every source before any is analysed, so that a bad one is refused at once."""
    sources = list(source) if isinstance(source, list | tuple | Iterator) else [source]
    given = [name for name, value in reading.items() if value is not None]
    if given and any(isinstance(item, Recording) for item in sources):
        raise InputError(f"{given[0]}= does not apply to a Recording, which is already read; leave it out")
    return [item if isinstance(item, Recording) else read(item, **reading) for item in sources]


def _check(header: Header) -> None:
    if not header.gravity:
        raise InputError(
            f"{header.name}: gravity has been removed, and the lower-back analysis needs it to tell which "
            "way is up; use the export that includes gravity"
        )
    if not _RATES_HZ[0] <= header.fs <= _RATES_HZ[1]:
        raise InputError(
            f"{header.name}: the sample rate is {header.fs:.4g} Hz, and gait analysis needs 20 Hz to 10 kHz; "
            "if that is not the true rate, check the times or give fs (--fs)"
        )


def _pool(
    each: list[Concluded],
    parameters: dict[str, Any],
    screening: Screening,
    sources: list[dict[str, Any]],
    warnings: list[str],
) -> Contents:
    tables = tables_of([one.found for one in each], parameters["method"] != "mccamley", screening)
    bouts, excerpt = tables["bouts"], None
    if len(bouts["steps"]):
        shown = int(bouts["recording"][bouts["steps"].argmax()])
        excerpt = jsonable({"recording": shown, **each[shown].excerpt._asdict()})  # type: ignore[union-attr]
    return Contents(
        **tables,
        macro=overall(bouts, tables["days"], screening),
        quality=combine_quality([one.quality for one in each]) | {"warnings": warnings},
        parameters=parameters,
        sources=sources,
        excerpt=excerpt,
        version=__version__,
    )
