"""``gaitcore activity``."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from gaitcore._errors import InputError, printable
from gaitcore.cli import _common as common
from gaitcore.cli._reading import reading_flags
from gaitcore.cli._table import print_table
from gaitcore.report.text import duration, number

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A recording or, with --labelled, a list of recordings.")
]
Model = Annotated[
    str | None,
    typer.Option("--model", metavar="NAME", help="default, teknomo, teknomo-revised, or a saved model.json."),
]
Window = Annotated[
    float | None, typer.Option("--window", metavar="S", help="Seconds in a window; 30 by default.")
]
Strength = Annotated[
    int | None, typer.Option("--strength", metavar="H", help="The strength h of a peak; 1 by default.")
]
Amputees = Annotated[
    bool, typer.Option("--amputees", help="Let the paper's trees label people able-bodied or amputee.")
]
Features = Annotated[bool, typer.Option("--features", help="Add the 36 features to --json and --out.")]
Labelled = Annotated[
    bool,
    typer.Option(
        "--labelled",
        help="FILE is a table with the columns file, person, activity and optionally group: "
        "compare the classes, fit a tree and test it.",
    ),
]
MaxDepth = Annotated[
    int | None,
    typer.Option("--max-depth", metavar="N", help="With --labelled: the tree's depth; 5 by default."),
]


@reading_flags()
def activity(
    file: File,
    model: Model = None,
    window: Window = None,
    strength: Strength = None,
    amputees: Amputees = False,
    features: Features = False,
    labelled: Labelled = False,
    max_depth: MaxDepth = None,
    out: common.Out = None,
    report: common.Report = False,
    as_json: common.Json = False,
    **reading: Any,
) -> None:
    """Tell sitting, walking, climbing and running apart, from a sensor on the leg or in a pocket."""
    from gaitcore.activity import PAPER_TREES, load_tree
    from gaitcore.analyses.activity import MODELS, Options, run, run_study

    if labelled and (model or amputees or features):
        raise InputError("--labelled fits a model of its own; leave out --model, --amputees and --features")
    if max_depth is not None and not labelled:
        raise InputError("--max-depth is for fitting a tree; add --labelled, or leave it out")
    if features and not (as_json or out):
        raise InputError("--features gives too many columns for a terminal; add --json or --out DIR")
    common.check_outputs(out, report)
    reading = common.given(**reading)
    if labelled:
        study = run_study(file, reading, **common.given(window=window, h=strength, max_depth=max_depth))
        common.write_outputs(study, out, report)
        if as_json:
            common.print_json(study.summary)
        else:
            _print_study(study.summary, str(study.study.tree))
        return
    model = model or "default"
    options = Options(
        model if model in MODELS else load_tree(model), window, strength, amputees, features, reading
    )
    with common.progress_bar(file.name) as progress:
        analysis = run([file], options, progress=progress)
    common.write_outputs(analysis, out, report)
    if model in PAPER_TREES or (model == "default" and not as_json):
        common.note(analysis.summary["model_note"])
    if as_json:
        common.print_json(analysis.summary)
    else:
        _print_activities(analysis.summary, file.name)


def _print_activities(summary: Mapping[str, Any], source: str) -> None:
    total_s = sum(summary["seconds"].values())
    totals = [(name, duration(s, 0), f"{s / total_s:.0%}") for name, s in summary["seconds"].items()]
    title = f"{source}: {'mainly ' + summary['activity'] if totals else 'no windows'}"
    print_table(title, ["Activity", "Time", "Share"], totals)
    if 1 < len(summary["windows"]) <= 40:
        windows = [(w["activity"], f"{w['start_s']:.1f}", f"{w['end_s']:.1f}") for w in summary["windows"]]
        print_table("Windows", ["Activity", "From (s)", "To (s)"], windows)


def _print_study(summary: Mapping[str, Any], rules: str) -> None:
    shown = {"max_peak_mean_m_s2": "Maxima (m/s^2)", "min_peak_mean_m_s2": "Minima (m/s^2)"}
    shown |= {"period_mean_samples": "Period (samples)"}
    rows = [
        [label, str(row["people"]), str(row["windows"]), *(number(row[name], 2) for name in shown)]
        for label, row in summary["summaries"].items()
    ]
    print_table("Means over people", ["Class", "People", "Windows", *shown.values()], rows)
    tested = [(name, row) for name, row in summary["anova"].items() if row["p"] is not None]
    tested.sort(key=lambda item: -item[1]["eta_squared"])
    rows = [[name, number(row["f"], 1), f"{row['p']:.2g}"] for name, row in tested[:5]]
    print_table("The features that differ most (one-way ANOVA)", ["Feature", "F", "p"], rows)
    print("\n".join(map(printable, ["The tree", *rules.split("\n"), ""])))
    if summary["confusion"]:
        rows = [[label, *map(str, row.values())] for label, row in summary["confusion"]["counts"].items()]
        title = f"With each person left out: {summary['accuracy']:.1%} right (predicted down, true across)"
        print_table(title, ["", *summary["summaries"]], rows)
