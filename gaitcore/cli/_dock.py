"""``gaitcore dock``."""

import json
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from gaitcore._errors import InputError, require
from gaitcore.cli._analyze import print_characteristics
from gaitcore.cli._common import given, note
from gaitcore.cli._table import print_table
from gaitcore.report.headlines import headlines

_KINDS = ("lumbar", "limbs", "cycles")
_STREAM = "The stream"
_ANALYSIS = "The analysis"
_PRINTING = threading.Lock()


def _option(help: str, metavar: str, panel: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel=panel)


def dock(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[PORT|FILE]", help="Without one, only what an earlier run left is finished and sent."
        ),
    ] = None,
    data: Annotated[Path, _option("The folder for samples, results and the spool.", "DIR")] = Path(
        "gaitcore-dock"
    ),
    server: Annotated[str | None, _option("Upload each walk here, with GAITCORE_TOKEN.", "URL")] = None,
    participant: Annotated[str | None, _option("Who wears the sensor.", "ID")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one line of JSON for each walk.")] = False,
    kind: Annotated[
        str, _option("lumbar reads a WAX9; limbs and cycles read lines of numbers.", "NAME", _STREAM)
    ] = "lumbar",
    fs: Annotated[float | None, _option("The rate, if the stream has no clock.", "HZ", _STREAM)] = None,
    columns: Annotated[str | None, _option("A name for each value on a line.", "LIST", _STREAM)] = None,
    baud: Annotated[int, _option("The port's speed.", "N", _STREAM)] = 115200,
    pause: Annotated[float, _option("Stillness for this long ends a walk.", "S", _STREAM)] = 7.0,
    height: Annotated[float | None, _option("Body height in metres.", "M", _ANALYSIS)] = None,
    sensor_height: Annotated[float | None, _option("The sensor's height in metres.", "M", _ANALYSIS)] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Change a lower-back setting; may be repeated.",
            rich_help_panel=_ANALYSIS,
        ),
    ] = None,
    option: Annotated[
        list[str] | None,
        _option(
            "Another option, such as method=mccamley or injured=left; may be repeated.",
            "NAME=VALUE",
            _ANALYSIS,
        ),
    ] = None,
) -> None:
    """Read a sensor's stream, and analyse, print and upload each walk as it ends."""
    for module in "serial", "httpx":
        require(module, "service", "gaitcore dock")
    from gaitcore.service import check_label
    from gaitcore.service.dock import Output, Source, Task, run

    _check_stream(kind, fs, columns, baud, pause)
    if source is None and not data.is_dir():
        raise InputError(f"give a serial port or a captured file; no earlier run has left anything in {data}")
    if source and server and participant is None:
        raise InputError("--server needs to know whose walks these are; give --participant")
    flags = given(
        height=height, sensor_height=sensor_height, settings=",".join(settings) if settings else None
    )
    options = _analysis_options(kind, flags, option or [])
    who = None if participant is None else check_label("--participant", participant)
    names = None if columns is None else [name.strip() for name in columns.split(",")]
    output = Output(walk=partial(_print_walk, as_json=as_json), say=_say)
    with _stop_on_signals() as stop:
        task = Task(kind, who, options, pause, upload=server is not None)
        if not run(Source(source, baud, fs, names), task, data, server, output, stop):
            raise typer.Exit(1)


def _check_stream(kind: str, fs: float | None, columns: str | None, baud: int, pause: float) -> None:
    if kind not in _KINDS:
        raise InputError(f"--kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    if kind == "lumbar" and columns is not None:
        raise InputError(
            "--columns does not apply to a WAX9; for lines of numbers, give --kind limbs or cycles"
        )
    for flag, value, low, high in (
        ("--fs", fs, 1, 10_000),
        ("--baud", baud, 50, 10**7),
        ("--pause", pause, 1, 600),
    ):
        if value is not None and not low <= value <= high:
            raise InputError(f"{flag} must be from {low:,} to {high:,}, not {value:g}")


def _analysis_options(kind: str, flags: Mapping[str, Any], pairs: list[str]) -> dict[str, Any]:
    from gaitcore.service import parse_options

    texts = {name: str(value) for name, value in flags.items()}
    for pair in pairs:
        name, _, value = pair.partition("=")
        if not value or name in ("fs", "columns"):
            raise InputError(
                f"--option takes NAME=VALUE, and fs and columns have their own flags; not {pair!r}"
            )
        texts[name.replace("-", "_")] = value
    return parse_options(kind, texts)


@contextmanager
def _stop_on_signals() -> Iterator[threading.Event]:
    """The first Ctrl-C or SIGTERM asks for an orderly end; a second one acts as usual."""
    stop = threading.Event()

    def restore() -> None:
        for which, handler in before.items():
            signal.signal(which, handler)

    def ask_to_stop(*_: object) -> None:
        stop.set()
        restore()

    before = {which: signal.signal(which, ask_to_stop) for which in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        restore()


def _say(message: str) -> None:
    with _PRINTING:
        note(message)


def _print_walk(record: Mapping[str, Any], *, as_json: bool) -> None:
    with _PRINTING:
        if as_json:
            print(json.dumps(record, allow_nan=False), flush=True)
        else:
            _print_result(record)
        for warning in record["warnings"]:
            note(f"warning: {warning}")


def _print_result(record: Mapping[str, Any]) -> None:
    result = record["result"]
    title = ", ".join(filter(None, [f"Walk {record['walk']}", record["participant"], record["recorded"]]))
    if record["kind"] != "lumbar":
        print_table(title, ["", ""], ([line.label, line.text] for line in headlines(record["kind"], result)))
        return
    print_characteristics(f"{title}: {result['macro']['steps']} steps", result)
