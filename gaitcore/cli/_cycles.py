"""``gaitcore cycles``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gaitcore.cli import _common as common
from gaitcore.cli._reading import reading_flags
from gaitcore.cli._table import print_table
from gaitcore.report.text import sensor_rows, side_rows


@reading_flags()
def cycles(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Up to four sensors, in any files.")],
    cutoff: Annotated[
        float | None, typer.Option(metavar="HZ", help="The FFT low-pass. By default, chosen from the signal.")
    ] = None,
    coefficient: Annotated[
        float | None,
        typer.Option(metavar="K", help="True peaks reach mean + K x SD of all peaks (default 1/3)."),
    ] = None,
    axis: Annotated[
        str | None,
        typer.Option("--axis", metavar="AXIS", help="Where to find peaks: magnitude (default), x, -x, y..."),
    ] = None,
    names: Annotated[
        str | None, typer.Option(metavar="LIST", help="Names for the sensors, as left_shank,right_shank.")
    ] = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Skip to this many seconds in.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Stop at this many seconds in.")] = None,
    out: common.Out = None,
    report: common.Report = False,
    json: common.Json = False,
    **reading: Any,
) -> None:
    """Split running into cycles and average them: cadence, variability, and left against right."""
    from gaitcore.analyses.cycles import Options, run

    common.check_outputs(out, report)
    analysis = run(files, Options(cutoff, coefficient, axis, names, start, end, common.given(**reading)))
    common.write_outputs(analysis, out, report)
    summary = analysis.summary
    if json:
        common.print_json(summary)
        return
    print_table("Cycles", ["Sensor", *summary["sensors"]], sensor_rows(summary))
    for site, measures in summary["left_right"].items():
        print_table(f"Left against right: {site}", ["", "Left", "Right", "Difference"], side_rows(measures))
