"""``gaitcore demo``: the main job, on a synthetic walk whose truth is known."""

from dataclasses import replace
from typing import Any

from gaitcore.cli import _common as common
from gaitcore.cli._analyze import MethodName, print_result, write_outputs
from gaitcore.cli._table import print_table
from gaitcore.report.text import number

_NOTICE = "The data are synthetic: a simulated walk, not a person."
_STEPS = 120
_WALK: dict[str, Any] = {
    "cadence": 108,
    "step_length": 0.68,
    "asymmetry": 0.03,
    "variability": 0.012,
    "tilt": 12,
}


def demo(
    method: MethodName = None,
    out: common.Out = None,
    report: common.Report = False,
    as_json: common.Json = False,
) -> None:
    """Analyse a synthetic walk, and compare the result with what was put in."""
    from gaitcore import simulate
    from gaitcore.analyses import lumbar

    lumbar.check_saving(out, "csv")
    common.check_outputs(None, report)
    options = lumbar.Options(**common.given(method=method))
    # A method that assumes a pendulum gets that pendulum.
    factor = options.parameters()["settings"].get("pendulum_factor")
    walk = simulate.walk(_STEPS, **common.given(pendulum_factor=factor), **_WALK)
    options = replace(options, sensor_height=walk.sensor_height)
    analysis = lumbar.run([walk.recording], options, name="Synthetic data")
    write_outputs(analysis, out, "csv", report)
    if as_json:
        common.note(_NOTICE)
        common.print_json(analysis.summary)
        return
    print(f"{_NOTICE}\n")
    print_result(analysis)
    found, times = analysis.summary["characteristics"], walk.ic_s[1:] - walk.ic_s[:-1]
    pairs = {
        "Step time (s)": (times.mean(), found["step_time_s"]["mean"]),
        "Step time asymmetry (s)": (
            times[1::2].mean() - times[::2].mean(),
            found["step_time_s"]["asymmetry"],
        ),
        "Step length (m)": (walk.step_length_m.mean(), found["step_length_m"]["mean"]),
    }
    print_table(
        "Against the simulation",
        ["", "Put in", "Found"],
        [["Steps", str(_STEPS), str(analysis.result.macro["steps"])]]
        + [[label, *map(number, pair)] for label, pair in pairs.items()],
    )
    print("For a recording of your own: gaitcore analyze FILE --height 1.75")
