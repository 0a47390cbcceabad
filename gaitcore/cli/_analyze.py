"""``gaitcore analyze``: the lower-back analysis of one person's recordings."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitcore.cli import _common as common
from gaitcore.cli._common import given
from gaitcore.cli._reading import reading_flags
from gaitcore.cli._table import print_table
from gaitcore.report import text

if TYPE_CHECKING:
    from gaitcore.analyses.lumbar import LumbarAnalysis

Height = Annotated[float | None, typer.Option("--height", metavar="M", help="The person's height in metres.")]
SensorHeight = Annotated[
    float | None,
    typer.Option("--sensor-height", metavar="M", help="The sensor's height; by default 0.53 of --height."),
]
MethodName = Annotated[
    str | None, typer.Option("--method", metavar="NAME", help="adaptive (the default) or mccamley.")
]
Axes = Annotated[
    str | None,
    typer.Option(
        "--axes", metavar="AXES", help="Such as up=+x,forward=-z; by default found from the signal."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Change a setting, such as valid_day_h=8; may be repeated."
    ),
]
Backend = Annotated[
    str | None, typer.Option("--backend", metavar="NAME", help="cython (the default), numba or reference.")
]
Spans = Annotated[
    list[str] | None,
    typer.Option(
        "--span",
        metavar="START..END",
        help="Count only seconds 12.5..40, or 2026-03-02T08:00..2026-03-09T08:00; may be repeated.",
    ),
]
Timezone = Annotated[
    str | None,
    typer.Option(
        "--timezone", metavar="ZONE", help="Such as Europe/London; days then follow daylight saving."
    ),
]
StepsFormat = Annotated[
    str, typer.Option("--steps-format", metavar="FORMAT", help="csv or parquet, for the saved steps.")
]


@reading_flags()
def analyze(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Several files are pooled.")],
    height: Height = None,
    sensor_height: SensorHeight = None,
    method: MethodName = None,
    axes: Axes = None,
    spans: Spans = None,
    timezone: Timezone = None,
    settings: Settings = None,
    backend: Backend = None,
    out: common.Out = None,
    steps_format: StepsFormat = "csv",
    report: common.Report = False,
    as_json: common.Json = False,
    **reading: Any,
) -> None:
    """Measure gait from a sensor on the lower back."""
    from gaitcore.analyses import lumbar

    lumbar.check_saving(out, steps_format)
    common.check_outputs(None, report)
    options = lumbar.Options(
        height,
        sensor_height,
        axes=axes,
        settings=",".join(settings) if settings else None,
        backend=backend,
        spans=";".join(spans) if spans else None,
        timezone=timezone,
        reading=given(**reading),
        **given(method=method),
    )
    with common.progress_bar("Analysing") as progress:
        analysis = lumbar.run(files, options, progress=progress)
    write_outputs(analysis, out, steps_format, report)
    if as_json:
        common.print_json(analysis.summary)
    else:
        print_result(analysis)


def write_outputs(analysis: "LumbarAnalysis", out: Path | None, steps_format: str, report: bool) -> None:
    html = common.draw(analysis, out, report)
    if out is None:
        common.write_report(html, None)
    else:
        analysis.save(out, steps_format, html)
        common.note(f"Saved the result{' and report.html' * report} in {out}")


def print_characteristics(title: str, summary: Mapping[str, Any]) -> None:
    print_table(title, text.CHARACTERISTIC_COLUMNS, *text.characteristic_rows(summary["characteristics"]))


def _print_gait(summary: Mapping[str, Any], method: str) -> None:
    title = f"Gait characteristics ({method}): all {summary['macro']['steps']:,} steps"
    print_characteristics(title, summary)
    rows, footnotes = text.characteristic_rows(summary["steady"])
    notes = [text.steady_note(summary, method), *footnotes]
    print_table("Steady walking", text.CHARACTERISTIC_COLUMNS, rows, notes)
    rows, note = text.foot_rows(summary)
    print_table("Each foot", text.FOOT_COLUMNS, rows, [note])


def print_result(analysis: "LumbarAnalysis") -> None:
    from gaitcore.lumbar import contents_of
    from gaitcore.lumbar.outcomes import REASONS

    result, days = analysis.result, contents_of(analysis.result).days
    if result.macro["steps"]:
        _print_gait(analysis.summary, result.parameters["method"])
    print_table("Walking", ["", ""], text.describe_walking(result.macro).items())
    if text.spans_days(result.quality, days["date"]):
        verdict = text.describe_week(result.macro, result.parameters["screening"])
        print_table("Days", text.DAY_COLUMNS, text.day_rows(days, REASONS), [verdict])
    print_table("Activities", ["", ""], text.describe_daily_life(days).items())
    print_table("Recording", ["", ""], text.describe_input(result.quality).items())
