"""``gaitcore limbs``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gaitcore.cli import _common as common
from gaitcore.cli._reading import PANEL, reading_flags
from gaitcore.cli._table import print_table
from gaitcore.report.text import four_test_rows, limb_rows, limb_titles, verdict


def _threshold(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Thresholds")


@reading_flags()
def limbs(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="One file with both limbs, or the uninjured's then the injured's."
        ),
    ],
    injured: Annotated[
        str | None, typer.Option(metavar="SIDE", help="left or right, where the data name the sides so.")
    ] = None,
    rest: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An unloaded, motionless trial; twice for one of each limb."),
    ] = None,
    sensor: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="What the load sensor lies under: foot (default) or heel."),
    ] = None,
    out: common.Out = None,
    report: common.Report = False,
    json: common.Json = False,
    paper: Annotated[
        bool, typer.Option("--paper", help="The paper's 20, 20 and 10 counts.", rich_help_panel="Thresholds")
    ] = False,
    load_difference: Annotated[
        str | None,
        _threshold("--load-difference", "AMOUNT", "Uneven loading: 10% (default), '50 N', '20 counts'."),
    ] = None,
    swing_excess: Annotated[
        float | None, _threshold("--swing-excess", "S", "Shortened stance: swing over stance (default 0.1).")
    ] = None,
    acc_difference: Annotated[
        str | None,
        _threshold("--acc-difference", "AMOUNT", "Lateral and medial anomaly: 25% (default), '0.3 g'."),
    ] = None,
    axes: Annotated[
        str | None, _threshold("--axes", "AXES", "The lateral and medial axes (default xy).")
    ] = None,
    shuffle_load: Annotated[
        str | None, _threshold("--shuffle-load", "AMOUNT", "The least load of a shuffle (default 5%).")
    ] = None,
    load_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="N, kg, counts...", rich_help_panel=PANEL)
    ] = None,
    **reading: Any,
) -> None:
    """Test an injured limb against the uninjured one, from foot load and leg accelerometers."""
    from gaitcore.analyses.limbs import Options, run

    common.check_outputs(out, report)
    options = Options(
        injured=injured,
        sensor=sensor,
        load_unit=load_unit,
        paper=paper,
        load_difference=load_difference,
        acc_difference=acc_difference,
        shuffle_load=shuffle_load,
        swing_excess=swing_excess,
        axes=axes,
        reading=common.given(**reading),
    )
    analysis = run(files, options, rest=rest or ())
    common.write_outputs(analysis, out, report)
    summary = analysis.summary
    if json:
        common.print_json(summary)
        return
    print_table("Limbs", ["", *limb_titles(summary)], limb_rows(summary))
    if summary["tests"]:
        print_table("Tests", ["", "Value", "Threshold", "Result"], four_test_rows(summary))
    print(verdict(summary))
