"""The report of a lower-back analysis."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from gaitcore.analyses.lumbar import LumbarAnalysis
from gaitcore.lumbar import Result, contents_of
from gaitcore.lumbar.outcomes import FURTHER as FURTHER_COLUMNS
from gaitcore.lumbar.outcomes import REASONS, by_bout_length
from gaitcore.recording import mean_or_nan
from gaitcore.report import _lumbar_plots as plots
from gaitcore.report._lumbar_methods import methods_paragraph
from gaitcore.report._page import Page, cell
from gaitcore.report.text import (
    CHARACTERISTIC_COLUMNS,
    CHARACTERISTICS,
    DAY_COLUMNS,
    FOOT_COLUMNS,
    FURTHER,
    characteristic_rows,
    day_rows,
    describe_daily_life,
    describe_input,
    describe_walking,
    describe_week,
    duration,
    foot_rows,
    mobilised_rows,
    spans_days,
    steady_note,
)

_MOST_SIGNALS = 12
_FEW_STEPS = 50  # with 25 a foot, a standard deviation is itself uncertain by 14%


def render(analysis: LumbarAnalysis) -> str:
    return lumbar_report(analysis.result, analysis.name)


def lumbar_report(result: Result, subtitle: str = "") -> str:
    """Return one self-contained HTML page for a result of `gaitcore.analyze` or `gaitcore.load`."""
    start = result.quality["start"]
    parts = subtitle, start and "from " + start[:16].replace("T", " ")
    page = Page("Gait report", ", ".join(filter(None, parts)), result.quality["warnings"])
    _signals(page, result)
    if result.macro["steps"]:
        summary = contents_of(result).summaries
        _gait(page, result, summary)
        _left_against_right(page, result, summary)
    _walking(page, result)
    _daily_life(page, result)
    _quality(page, result)
    _records(page, result)
    return page.html()


def _signals(page: Page, result: Result) -> None:
    outline = contents_of(result).outline
    recordings = sorted(set(outline["recording"].tolist()))
    for index in recordings[:_MOST_SIGNALS]:
        is_long = np.isfinite(outline["movement_g"][outline["recording"] == index]).any()
        shown = (
            "the largest standard deviation of an axis in 10 s" if is_long else "the size of the acceleration"
        )
        name = f"{result.sources[index]['name']}: " if len(result.sources) > 1 else "The whole recording: "
        draw = partial(plots.plot_signal, result, recording=index)
        page.figure(draw, f"{name}{shown}.", size=(4.4, 2.1), desktop_size=(9, 2.2))
    if len(recordings) > _MOST_SIGNALS:
        page.small_print(f"These are the first {_MOST_SIGNALS} of {len(recordings)} recordings.")


def _gait(page: Page, result: Result, summary: Mapping[str, Any]) -> None:
    steps, table = contents_of(result).steps, summary["characteristics"]
    page.tiles(
        {
            "Steps": result.macro["steps"],
            "Walking time": duration(result.macro["walking_s"]),
            "Speed (m/s)": cell(table["step_velocity_m_s"]["mean"], 2),
            "Cadence (steps/min)": cell(60 / table["step_time_s"]["mean"], 0),
        }
    )
    footnotes = set()
    for heading, key, caption in (
        ("All walking", "characteristics", f"All {result.macro['steps']:,} steps, turns included."),
        ("Steady walking", "steady", steady_note(summary, result.parameters["method"])),
    ):
        rows, used = characteristic_rows(summary[key])
        footnotes.update(used)
        page.heading(heading)
        page.table(CHARACTERISTIC_COLUMNS, rows, caption)
    page.small_print(
        "Variability is the standard deviation within each foot; asymmetry is the difference between the two "
        "feet's means."
    )
    for footnote in sorted(footnotes):
        page.small_print(footnote)
    if (count := summary["steady"]["step_time_s"]["steps"]) < _FEW_STEPS:
        page.text(f"With only {count} steady steps, variability and asymmetry are rough estimates.")
    page.heading("Further means of all steps")
    page.facts({FURTHER[name]: mean_or_nan(steps[name]) for name in FURTHER_COLUMNS})


def _left_against_right(page: Page, result: Result, summary: Mapping[str, Any]) -> None:
    page.heading("Left against right")
    page.table(FOOT_COLUMNS, *foot_rows(summary))
    page.figure(partial(plots.plot_left_right, result), "Step times of each foot.")
    page.figure(
        partial(plots.plot_contacts, result), "Part of the longest bout, with the contacts found in it."
    )


def _walking(page: Page, result: Result) -> None:
    contents = contents_of(result)
    page.heading("Amount and pattern of walking")
    page.facts(describe_walking(result.macro))
    if spans_days(result.quality, contents.days["date"]):
        page.figure(partial(plots.plot_days, result), "Steps by day. Hatched days are not valid.")
        page.figure(partial(plots.plot_hours, result), "Walking by hour. Grey hours were not analysed.")
        verdict = describe_week(result.macro, result.parameters["screening"])
        page.table(DAY_COLUMNS, day_rows(contents.days, REASONS), verdict)
    if result.macro["bouts"] > 1:
        page.figure(partial(plots.plot_bout_lengths, result), "How long the walking bouts last.")
        table = by_bout_length(contents.steps, contents.bouts)
        n = len(CHARACTERISTICS)
        page.table(
            ["Bout length", *table["bout_length"][::n].tolist()],
            [["Bouts", *table["bouts"][::n].tolist()]]
            + [[label, *table["mean"][i::n].tolist()] for i, label in enumerate(CHARACTERISTICS.values())],
            "Means, by the length of the bout.",
        )


def _daily_life(page: Page, result: Result) -> None:
    contents = contents_of(result)
    if not len(contents.activities["start_s"]):  # a folder of version 1
        return
    page.heading("Activities, turns and transitions")
    if spans_days(result.quality, contents.days["date"]):
        height = 1.3 + 0.25 * min(len(contents.days["date"]), 30)
        caption = "What the person did through each day. Each two minutes show their main activity."
        page.figure(
            partial(plots.plot_day_strips, result), caption, size=(4.4, height), desktop_size=(9, height)
        )
    page.facts(describe_daily_life(contents.days))
    if spans_days(result.quality, contents.days["date"]):
        page.table(
            ["", "Mean of valid days" if contents.days["valid"].any() else "Mean of all days"],
            mobilised_rows(contents.mobilised, contents.days["valid"]),
            "Mobilise-D's main outcomes, by its own rules for a bout. The result holds all 26 for each day.",
        )


def _quality(page: Page, result: Result) -> None:
    page.heading("Data quality")
    facts = {"Clipped readings": "none found"} if not result.quality["clipped_samples"] else {}
    if calibration := result.quality["calibration"]:
        facts["Calibration against gravity"] = (
            f"applied; error {1000 * calibration['error_before_g']:.0f} mg before, "
            f"{1000 * calibration['error_after_g']:.0f} mg after"
            if calibration["applied"]
            else f"skipped: {calibration['skipped']}"
        )
    page.facts(describe_input(result.quality) | facts)


def _records(page: Page, result: Result) -> None:
    parameters = result.parameters
    with page.folded("Sources and settings"):
        for source in result.sources:
            if source["checksum"]:
                page.small_print(f"{source['name']}: {source['bytes']:,} bytes, {source['checksum']}")
        each = parameters.get("recordings", [])
        stated = any(own.get("axes") for own in (parameters, *each))
        page.facts(
            {
                "Method": parameters["method"],
                "Version of its weights": parameters.get("weights_version"),
                "Height (m)": cell(parameters["height_m"], 2),
                "Sensor height (m)": cell(parameters["sensor_height_m"], 2),
                "Axes": "stated" if stated else "found from the signal",
                "Time zone": parameters.get("timezone"),
            }
        )
        for own in parameters, *each:
            if own.get("spans"):
                page.small_print(f"Spans: {'; '.join(f'{start} to {end}' for start, end in own['spans'])}.")
        for group in "settings", "screening":
            listed = ", ".join(f"{name}\u00a0{value}" for name, value in parameters[group].items())
            page.small_print(f"{group.capitalize()}: {listed}.")
    page.heading("Methods, for a paper")
    page.text(methods_paragraph(result))
