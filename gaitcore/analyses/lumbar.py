"""Gait from one person's lower-back recordings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gaitcore._errors import noting
from gaitcore.analyses._analysis import Analysis
from gaitcore.io import read
from gaitcore.lumbar import (
    DEFAULT_METHOD,
    Plan,
    Result,
    analyze_each,
    check_destination,
    check_steps_format,
    contents_of,
    plan_of,
    pooled_parameters,
    save,
)
from gaitcore.recording import Recording


@dataclass(frozen=True)
class Options:
    """As for `gaitcore.analyze`."""

    height: float | None = None
    sensor_height: float | None = None
    method: str = DEFAULT_METHOD
    axes: str | None = None
    settings: str | None = None  # NAME=VALUE, with commas between
    backend: str | None = None
    spans: str | None = None  # START..END, with semicolons between
    timezone: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)  # options of `gaitcore.read`

    def parameters(self) -> dict[str, Any]:
        """Check the options, and return what a result would record of them."""
        return self.plan().parameters

    def plan(self) -> Plan:
        heights, timing = (self.sensor_height, self.height), (self.spans, self.timezone)
        return plan_of(*heights, self.method, self.axes, self.settings, self.backend, *timing)


def parameters_of(options: Sequence[Options]) -> dict[str, Any]:
    """Check that sources with these options can be pooled, and return what their result would record."""
    return pooled_parameters([own.parameters() for own in options])


@dataclass(frozen=True, eq=False)
class LumbarAnalysis(Analysis):
    kind = "lumbar"
    result: Result

    def save(
        self,
        folder: Path,
        steps_format: str,
        report: str | None,
        *,
        source: Mapping[str, Any] | None = None,
        own_folder: bool = False,
    ) -> None:
        """Write the result folder with its report, whole or not at all."""
        contents = contents_of(self.result)
        save(contents, folder, steps_format, report=report, source=source, own_folder=own_folder)


def check_saving(folder: Path | None, steps_format: str) -> None:
    """Fail before the work if its result could not be saved."""
    check_steps_format(steps_format)
    if folder is not None:
        check_destination(folder)


def run(
    sources: Sequence[Path | Recording],
    options: Options | Sequence[Options],
    *,
    name: str | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> LumbarAnalysis:
    """Analyse the sources, and pool their steps. The analysis is named after the files, unless `name`.

    Each source may have options of its own, which differ in `axes`, `spans` and `reading`.
    """
    each = [options] * len(sources) if isinstance(options, Options) else options
    plans = [own.plan() for own in each]
    with noting() as notes:
        recordings = [
            read(source, **own.reading) if isinstance(source, Path) else source
            for source, own in zip(sources, each, strict=True)
        ]
        result = analyze_each(recordings, plans, workers, progress)
    name = name or ", ".join(source.name for source in sources if isinstance(source, Path))
    return LumbarAnalysis(name, result.to_dict(), notes, result)
