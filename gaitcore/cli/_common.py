"""Options and output that the commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitcore._errors import printable

if TYPE_CHECKING:
    from gaitcore.analyses import Analysis
    from gaitcore.analyses.activity import ActivityAnalysis, StudyAnalysis
    from gaitcore.analyses.cycles import CyclesAnalysis
    from gaitcore.analyses.limbs import LimbsAnalysis

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Report = Annotated[
    bool, typer.Option("--report", help="Write report.html: in --out if given, else in this folder.")
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Save the result in this folder.")]


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave."""
    return {name: value for name, value in options.items() if value is not None}


def note(message: str) -> None:
    """Print one line on standard error, which leaves standard output to the result."""
    print(printable(message), file=sys.stderr)


def print_json(value: Any) -> None:
    """Print strict JSON: NaN becomes null."""
    from gaitcore._files import strict_json

    print(strict_json(value))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """On a terminal, show a bar and yield the function that moves it (0 to 1); elsewhere yield None."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(label)), total=1.0)
        yield lambda done: bar.update(task, completed=done)


def check_outputs(out: Path | None, report: bool) -> None:
    """Fail before the work if its result could not be saved."""
    from gaitcore.analyses import check_folder
    from gaitcore.report import check_installed

    if out is not None:
        check_folder(out)
    if report:
        check_installed()


def write_outputs(
    analysis: "ActivityAnalysis | StudyAnalysis | LimbsAnalysis | CyclesAnalysis",
    out: Path | None,
    report: bool,
) -> None:
    """Save the result if there is a folder for it, and write the report if it is wanted."""
    html = draw(analysis, out, report)
    if out is not None:
        note(f"Wrote {', '.join(path.name for path in analysis.save(out))} in {out}")
    write_report(html, out)


def write_report(html: str | None, out: Path | None) -> None:
    """Write the report, if there is one, in `out` or in the current folder, and say where it is."""
    from gaitcore.analyses import REPORT, save_files

    if html is not None:
        note(f"Wrote {save_files(out or Path(), {REPORT: html})[0]}")


def draw(analysis: "Analysis", out: Path | None, report: bool) -> str | None:
    """The report, if it is wanted. An earlier one is dealt with, since what follows may outdate it."""
    from gaitcore.analyses import make_way, mark_of
    from gaitcore.report import render

    html = f"{render(analysis)}\n{mark_of(analysis)}\n" if report else None
    if report or out is not None:
        make_way(out or Path(), analysis, saving=out is not None, reporting=report)
    return html
