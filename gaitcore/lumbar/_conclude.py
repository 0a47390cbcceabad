"""After the pass over one recording: its final walks, its quality, and what to warn of."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore._errors import InputError
from gaitcore._files import jsonable
from gaitcore.lumbar._axes import contradiction
from gaitcore.lumbar._plan import Plan
from gaitcore.lumbar.methods import Walks, cut_walks, keep_bouts
from gaitcore.lumbar.outcomes import WALKING, Found, Upright, describe_quality, placement_of, timeline_of
from gaitcore.lumbar.stream import GRAVITY_G, Excerpt, Pass
from gaitcore.recording import Floats, Recording, fit_gravity, header_of, runs, source_of

_NOTABLE_SHARE = 0.1
_LEAST_SWAY_DEG_S = 4.0  # the medians of 177 real recordings start at 20; in rad/s, 1.3 is usual
_FAINT_STEPS = 10  # fewer in a row may be false contacts at rest


@dataclass(frozen=True, eq=False)
class Concluded:
    """One recording, before pooling."""

    found: Found
    quality: dict[str, Any]
    excerpt: Excerpt | None
    warnings: list[str]


def conclude(recording: Recording, passed: Pass, shown: Walks, plan: Plan, spans: Floats | None) -> Concluded:
    """`shown` is the walking in any posture, with the directions that the signal shows."""
    header, overview, walks = header_of(recording), passed.overview, passed.walks
    method, screening = plan.method, plan.screening
    if overview.typical_g is not None:
        cause = "the unit is wrong; give unit (--unit)"
        if overview.typical_g < 1:
            cause = (
                "gravity has been removed, or the unit is wrong; use data with gravity, or give unit (--unit)"
            )
        raise InputError(
            f"{header.name}: the mean acceleration is {overview.typical_g:.3g} g, not 1 g, so {cause}"
        )
    calibration = fit_gravity(overview.still_means)
    walks = upright = keep_bouts(walks, method.upright(walks))
    if walks.n_bouts:
        walks.steps["has_gyro"] = _gyro_works(walks.steps["sway_deg_s"])
        # An offset moves no contact, and a gain only scales the signal, so lengths can be corrected now.
        gain = np.sum(walks.bouts["up"] ** 2 * calibration.gain, axis=1)[walks.steps["bout"]]
        gain = 1.0 if calibration.skipped else gain
        walks = method.module.finish(walks, method.settings, plan.sensor_height_m, gain)
    seen, found, kept = (len(each.steps["bout"]) for each in (shown, upright, walks))
    if spans is not None:
        walks = cut_walks(walks, spans, method.min_contacts)
    findings = source_of(recording).findings
    timeline = timeline_of(header, overview, findings.get("idle_sleep", ()), screening, spans, plan.zone)
    quality = describe_quality(header, findings, timeline, walks, method.mirrored)
    quality["calibration"] = calibration.to_dict()
    quality["placement"] = placement_of(passed.events.spells)
    posture = Upright(walks, method.frame, overview.postures, screening)
    quality["upright_from"] = posture.source
    quality["no_turns"] = None if header.has_gyro else "turns need a gyroscope, and the recording has none"
    quality["no_walking"] = None if walks.n_bouts else _why_no_walking(passed, spans)
    if shown.n_bouts and not upright.n_bouts:
        quality["no_walking"] = "the signal shows some, but not along the stated axes"
    warnings = [f"{header.name}: could not analyse {failure}" for failure in passed.failures[:10]]
    quality["failed_stretches"] = len(passed.failures)
    if header.has_gyro and (blind := np.sum(~walks.steps["has_gyro"])):
        quality["no_turns"] = (
            f"the gyroscope is constant, is not in deg/s or has missing values in the movement around "
            f"{blind:,} steps, so the turns there are unknown"
        )
        warnings.append(f"{header.name}: {quality['no_turns']}")
    if fault := contradiction(shown, method):
        warnings.append(f"{header.name}: {fault}; check axes (--axes) against how the sensor was worn")
    if found < (1 - _NOTABLE_SHARE) * seen:
        warnings.append(
            f"{header.name}: left out {seen - found:,} of {seen:,} steps, which do not fit the stated axes"
        )
    if kept < (1 - _NOTABLE_SHARE) * found:
        warnings.append(
            f"{header.name}: left out {found - kept:,} of {found:,} steps, taken in an unusual posture; "
            "if the sensor was put back differently, analyse the parts separately"
        )
    if not walks.n_bouts:
        warnings.append(f"{header.name}: no walking found: {quality['no_walking']}")
    return Concluded(
        Found(walks, passed.events, timeline, posture), jsonable(quality), passed.excerpt, warnings
    )


def _gyro_works(sway_deg_s: Floats) -> NDArray[np.bool_]:
    """At each step, whether it is neither stuck, nor for long so faint that it is dead or in rad/s."""
    works = sway_deg_s > 0
    for first, stop in runs(sway_deg_s < _LEAST_SWAY_DEG_S):
        works[first:stop] &= stop - first < _FAINT_STEPS
    return works


def _why_no_walking(passed: Pass, spans: Floats | None) -> str:
    overview = passed.overview
    if not overview.samples:
        return "it has no valid samples"
    if not overview.moving_s:
        size = overview.mean_g
        doubt = (
            ""
            if GRAVITY_G[0] <= size <= GRAVITY_G[1]
            else f", and reads {size:.2g} g, not 1 g; check the unit"
        )
        return f"the sensor is still throughout{doubt}"
    if spans is not None:
        return "the spans hold no bout"
    if np.any(passed.events.spells[:, 2] != WALKING):
        return "the person only runs or cycles"
    if overview.duration_s < 3:
        return f"{overview.duration_s:.1f} s is too short for a bout"
    reason = f"the sensor moves for {overview.moving_s} s, but never with the posture and the rhythm of gait"
    return reason + (" for long enough between its gaps" if len(overview.gaps) else "")
