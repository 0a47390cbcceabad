"""The published lower-back method (Ladha et al. 2016, after McCamley et al. 2012 and Zijlstra and Hof 2003).

1. Find candidate bouts: short windows that move while upright, merged over pauses.
2. In each, correct the tilt, detrend, low-pass and integrate the vertical acceleration.
3. Initial contacts are minima of its ``gaus1`` wavelet transform, and final contacts of a second transform.
4. The side is the sign of the angular velocity about the vertical.
5. The step length is that of an inverted pendulum with the step's rise and fall.

docs/methods.md states each choice that the paper leaves open.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore import kernels
from gaitcore.lumbar.methods import _pendulum, _signals
from gaitcore.lumbar.methods._parameters import Parameters, parameter
from gaitcore.lumbar.methods._walks import LEFT, RIGHT, Run, Walks, concatenate, keep_bouts
from gaitcore.recording import STANDARD_GRAVITY, Floats, Indices

__all__: list[str] = []

_SETTLING_S = 2.0
_SLOW_ORDER = 4  # of the filters for the side and for forward


@dataclass(frozen=True)
class Settings(Parameters):
    """The method's parameters. "Ours" marks a value that the sources do not give."""

    window_s: float = parameter(0.1, 0.02, 2, "The window of bout detection (Ladha; Lyons et al. 2005)")
    moving_g: float = parameter(0.05, 0.001, 1, "The least sum of the axes' deviations in a window (Ladha)")
    upright_g: float = parameter(0.77, 0, 1, "The least vertical mean in a window (Ladha)")
    lowpass_hz: float = parameter(20.0, 1, 100, "The Butterworth cut-off, if below half the rate (Ladha)")
    lowpass_order: int = parameter(4, 1, 8, "That filter's order (Ladha)")
    scale_s: float = parameter(0.1, 0.05, 0.5, "The wavelet scale over the rate (ours; sources differ)")
    min_step_s: float = parameter(0.25, 0.1, 1, "The shortest step (Ladha)")
    max_step_s: float = parameter(2.25, 1, 5, "The longest step, and the longest pause in a bout (Ladha)")
    min_contacts: int = parameter(4, 2, 20, "Contacts that confirm a bout: a stride of each foot (ours)")
    yaw_lowpass_hz: float = parameter(2.0, 0.2, 8, "The cut-off for the side (Ladha)")
    sway_lowpass_hz: float = parameter(1.0, 0.2, 8, "The cut-off for the side without a gyroscope (ours)")
    pendulum_factor: float = parameter(1.0, 0.5, 2, "Multiplies step length, which Ladha does not correct")


@dataclass(frozen=True, eq=False)
class Stages:
    """Every intermediate result of one bout, in the order computed. Indices count from 0."""

    vertical: Floats  # m/s^2: along the mean acceleration, less 1 g
    detrended: Floats  # less its least-squares line
    filtered: Floats  # zero-phase Butterworth low-pass
    integrated: Floats  # m/s: cumulative trapezoid from 0
    cwt1: Floats  # gaus1 transform of `integrated`
    cwt2: Floats  # gaus1 transform of `cwt1`
    ic: Indices  # initial contacts
    fc: Indices  # for each initial contact the final contact before the next one, or -1
    excursion: Floats  # m: rise and fall from each initial contact to the next; NaN for the last


def run_chain(
    acc: Floats,
    fs: float,
    settings: Settings,
    *,
    backend: Any = None,
    transform: Callable[[Floats, float], Floats] | None = None,
    given: Mapping[str, Any] | None = None,
) -> Stages:
    """Run the contact chain on one bout of (n, 3) acceleration in g.

    For audits, `transform(x, scale)` replaces the wavelet transform, and a stage named in `given` takes that
    value instead of being computed, so that the later stages follow from it.
    """
    # Rounded, because a rate measured as 99.9999 Hz would give a wavelet one tap shorter than 100 Hz does,
    # and move the contacts by up to a sample.
    known, scale = given or {}, round(settings.scale_s * fs, 2)
    options = {} if backend is None else {"backend": backend}

    def stage(name: str, compute: Callable[[], Any]) -> Any:
        return known[name] if name in known else compute()

    def wavelet(x: Floats) -> Floats:
        return kernels.cwt(x, [scale], "gaus1", **options)[0] if transform is None else transform(x, scale)

    def lowpass(x: Floats) -> Floats:
        if settings.lowpass_hz >= fs / 2:
            return x
        return kernels.butterworth(x, settings.lowpass_hz, fs, order=settings.lowpass_order, **options)

    def minima(x: Floats) -> Indices:
        return np.asarray(kernels.find_peaks(x, **options).minima, np.intp)

    vertical = stage("vertical", lambda: STANDARD_GRAVITY * (_signals.along(acc, _signals.up_of(acc)) - 1))
    detrended = stage("detrended", lambda: kernels.detrend(vertical, **options))
    filtered = stage("filtered", lambda: lowpass(detrended))
    integrated = stage("integrated", lambda: kernels.cumtrapz(filtered, 1 / fs, **options))
    cwt1 = stage("cwt1", lambda: wavelet(integrated))
    # A gaus1 transform is minus the derivative, so the paper's maxima of the derivative are minima here.
    cwt2 = stage("cwt2", lambda: wavelet(cwt1))
    ic = stage("ic", lambda: _initial_contacts(cwt1, minima(cwt1), fs, settings))
    fc = stage("fc", lambda: _final_contacts(cwt2, minima(cwt2), ic, fs, settings))
    excursion = stage("excursion", lambda: _pendulum.excursions(integrated, ic, fs, **options))
    return Stages(vertical, detrended, filtered, integrated, cwt1, cwt2, ic, fc, excursion)


def _initial_contacts(cwt1: Floats, minima: Indices, fs: float, settings: Settings) -> Indices:
    """The minima below zero. Of two too close the deeper stays, and of two equal the earlier."""
    minima = minima[cwt1[minima] < 0]
    if not len(minima):
        return minima
    kept = [minima[0]]
    for index in minima[1:]:
        if index - kept[-1] >= settings.min_step_s * fs:
            kept.append(index)
        elif cwt1[index] < cwt1[kept[-1]]:
            kept[-1] = index
    return np.array(kept, np.intp)


def _final_contacts(cwt2: Floats, minima: Indices, ic: Indices, fs: float, settings: Settings) -> Indices:
    """After each initial contact, the first minimum below zero, if it comes within the step."""
    minima = np.append(minima[cwt2[minima] < 0], np.iinfo(np.intp).max)
    following = minima[np.searchsorted(minima, ic, "right")]
    in_step = (following < np.append(ic[1:], len(cwt2))) & (following - ic <= settings.max_step_s * fs)
    return np.where(in_step, following, -1)


def find_walks(
    runs: Sequence[Run], settings: Settings, frame: Floats | None = None, backend: str = "cython"
) -> tuple[Walks, Floats]:
    """Find the bouts and contacts. `frame` has the rows up, right and forward.

    The method tells no activities apart, so it lists no spells of them.
    """
    found = []
    for index, (_, acc, gyro, fs) in enumerate(runs):
        spans = _candidate_spans(acc, fs, settings, frame)
        found.append(walks := measure_spans(acc, gyro, fs, spans, settings, frame, backend))
        walks.bouts["run"] = np.full(walks.n_bouts, index, np.int64)
    return concatenate(found), np.empty((0, 5))


def _candidate_spans(
    acc: Floats, fs: float, settings: Settings, frame: Floats | None
) -> list[tuple[int, int]]:
    width = max(2, round(settings.window_s * fs))
    windows = acc[: len(acc) // width * width].reshape(-1, width, 3)
    means, deviation = windows.mean(axis=1), windows.std(axis=1, ddof=1).sum(axis=1)
    moving = np.flatnonzero(deviation >= settings.moving_g)
    if not len(moving):
        return []
    up = _signals.main_axis(means[moving], np.ones(len(moving))) if frame is None else frame[0]
    moving = moving[np.abs(_signals.along(means[moving], up)) >= settings.upright_g]
    pauses = np.flatnonzero((np.diff(moving) - 1) * width > settings.max_step_s * fs) + 1
    return [(run[0] * width, (run[-1] + 1) * width) for run in np.split(moving, pauses) if len(run)]


def measure_spans(
    acc: Floats,
    gyro: Floats | None,
    fs: float,
    spans: Iterable[tuple[int, int]],
    settings: Settings,
    frame: Floats | None = None,
    backend: str = "cython",
) -> Walks:
    """The walks in candidate bouts, given as ``(first, stop)`` samples. A span with no gait gives none."""
    # Enough for the contacts that confirm a bout, and for the padding of the zero-phase filters.
    padding = 3 * max(settings.lowpass_order, _SLOW_ORDER)
    shortest = max((settings.min_contacts - 1) * settings.min_step_s * fs, padding + 1)
    walks: list[Walks] = []
    for first, stop in spans:
        span = acc[first:stop]
        if len(span) >= shortest and span.std(axis=0).sum() >= settings.moving_g:
            walks += _measure_span(acc, gyro, fs, slice(first, stop), settings, frame, backend)
    return concatenate(walks)


def _measure_span(
    acc: Floats,
    gyro: Floats | None,
    fs: float,
    span: slice,
    settings: Settings,
    frame: Floats | None,
    backend: str,
) -> list[Walks]:
    up, offset = _signals.up_of(acc[span]), span.start
    if not np.isfinite(up).all():
        return []
    stages = run_chain(acc[span], fs, settings, backend=backend)
    forward = (
        _signals.forward_of(acc[span], up, stages.integrated, fs, backend) if frame is None else frame[2]
    )
    # The side's slow filters need signal beyond the first and last contact to settle.
    around = slice(max(0, offset - round(_SETTLING_S * fs)), span.stop + round(_SETTLING_S * fs))
    turning = None if gyro is None else gyro[around]
    side = _sides(acc[around], turning, fs, up, forward, stages.ic + offset - around.start, settings, backend)
    ic_s = (offset + stages.ic) / fs
    fc_s = np.where(stages.fc < 0, np.nan, (offset + stages.fc) / fs)
    pauses = np.flatnonzero(np.diff(stages.ic) > settings.max_step_s * fs) + 1
    walks = []
    for first, stop in pairwise([0, *pauses, len(ic_s)]):
        if stop - first < settings.min_contacts:
            continue
        steps = {
            "bout": np.zeros(stop - first, np.int64),
            "ic_s": ic_s[first:stop],
            "fc_s": fc_s[first:stop],
            "side": side[first:stop],
            "excursion_m": np.append(stages.excursion[first : stop - 1], np.nan),
            "turn": np.zeros(stop - first, bool),  # the published method does not look for turns
        }
        bout = {"start_s": ic_s[[first]], "end_s": ic_s[[stop - 1]], "up": up[None], "forward": forward[None]}
        walks.append(Walks(steps, bout))
    return walks


def _sides(
    acc: Floats,
    gyro: Floats | None,
    fs: float,
    up: Floats,
    forward: Floats,
    ic: Indices,
    settings: Settings,
    backend: str = "cython",
) -> NDArray[np.int8]:
    if gyro is not None:
        # The pelvis swings the landing foot forward: anticlockwise from above for the right foot.
        cue = kernels.butterworth(_signals.along(gyro, up), settings.yaw_lowpass_hz, fs, backend=backend)
    else:
        # Not in the paper, which has a gyroscope: the landing foot pushes the trunk to the other side.
        leftward = _signals.along(acc, np.cross(up, forward))
        cue = np.gradient(kernels.butterworth(leftward, settings.sway_lowpass_hz, fs, backend=backend))
    return np.where(cue[ic] > 0, RIGHT, LEFT).astype(np.int8)


def finish(
    walks: Walks, settings: Settings, sensor_height_m: float, vertical_gain: Floats | float = 1
) -> Walks:
    """Drop bouts that are not upright by the whole recording's measure, and add the step lengths."""
    walks = Walks(walks.steps | {"excursion_m": walks.steps["excursion_m"] * vertical_gain}, walks.bouts)
    if walks.n_bouts:
        up = _signals.main_axis(walks.bouts["up"], np.bincount(walks.steps["bout"]).astype(float))
        walks = keep_bouts(walks, np.abs(_signals.along(walks.bouts["up"], up)) >= settings.upright_g)
    lengths = settings.pendulum_factor * _pendulum.step_lengths(walks.steps["excursion_m"], sensor_height_m)
    return Walks(walks.steps | {"step_length_m": lengths}, walks.bouts)
