"""`Result`: the tables of an analysis. Each becomes a DataFrame on demand, as pandas is slow to load."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gaitcore._errors import InputError
from gaitcore._files import StrPath, jsonable
from gaitcore.lumbar import _store
from gaitcore.lumbar.methods import LEFT, RIGHT, Columns
from gaitcore.lumbar.outcomes import ROWS, STATISTICS, by_bout_length, pooled

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """What `gaitcore.analyze` found. docs/columns.md defines every column and key."""

    def __init__(self, contents: _store.Contents) -> None:
        self._contents = contents

    @cached_property
    def steps(self) -> "pd.DataFrame":
        """A row for each initial contact. Times are seconds from the recording's first sample."""
        return _frame(self._contents.steps)

    @cached_property
    def bouts(self) -> "pd.DataFrame":
        """A row for each walking bout, with its own characteristics."""
        return _frame(self._contents.bouts)

    @cached_property
    def days(self) -> "pd.DataFrame":
        """A row for each calendar day."""
        return _frame(self._contents.days)

    @cached_property
    def activities(self) -> "pd.DataFrame":
        """Spans of walking, running, cycling, other movement, upright, lying and not worn, end to end."""
        return _frame(self._contents.activities)

    @cached_property
    def turns(self) -> "pd.DataFrame":
        """A row for each turn; angles are positive to the left. Empty without a gyroscope."""
        return _frame(self._contents.turns)

    @cached_property
    def transitions(self) -> "pd.DataFrame":
        """A row for each sit-to-stand and each stand-to-sit."""
        return _frame(self._contents.transitions)

    @cached_property
    def mobilised(self) -> "pd.DataFrame":
        """Mobilise-D's 26 figures for each row of `days`, after its rules for bouts and plausible values."""
        return _frame(self._contents.mobilised)

    @cached_property
    def characteristics(self) -> "pd.DataFrame":
        """The mean, variability and asymmetry of all steps together."""
        return _by_row(self._contents.summaries["characteristics"])

    @cached_property
    def steady(self) -> "pd.DataFrame":
        """As `characteristics`, without turns and edges. ``.attrs["steps"]`` counts the steps in each row."""
        found = _by_row(self._contents.summaries["steady"])
        found.attrs["steps"] = found.pop("steps").to_dict()
        return found

    @cached_property
    def by_side(self) -> "pd.DataFrame":
        """Each foot's ``mean``, ``std`` and ``steps``. A step belongs to the foot whose contact starts it."""
        import pandas as pd

        feet = self._contents.summaries["by_side"]
        return pd.concat({foot: _by_row(rows) for foot, rows in feet.items()}, axis=1)

    @cached_property
    def by_bout_length(self) -> "pd.DataFrame":
        """The characteristics of all bouts, and of those of 10 to 30 s, over 30 s and over 60 s."""
        table = by_bout_length(self._contents.steps, self._contents.bouts)
        return _frame(table).set_index(["bout_length", "characteristic"])

    @property
    def macro(self) -> dict[str, Any]:
        """The amount and the pattern of walking."""
        return self._contents.macro

    @property
    def quality(self) -> dict[str, Any]:
        """What was found about the input: its rate, gaps, clipping, non-wear, orientation and calibration."""
        return self._contents.quality

    @property
    def parameters(self) -> dict[str, Any]:
        """The method, its settings and the version of its weights, the heights, the spans and the zone."""
        return self._contents.parameters

    @property
    def sources(self) -> list[dict[str, Any]]:
        """The ``name``, ``bytes`` and ``checksum`` of each input. Empty for a folder of version 1."""
        return self._contents.sources

    def characteristics_of(self, steps: "pd.DataFrame") -> "pd.DataFrame":
        """The characteristics of some rows of `steps`, such as ``result.steps.query("not turn")``."""
        missing = [name for name in ("side", *ROWS) if name not in getattr(steps, "columns", ())]
        if missing:
            raise InputError(f"the table has no column {missing[0]}; pass rows of result.steps")
        columns = {row: steps[row].to_numpy(np.float64) for row in ROWS}
        is_left, is_right = (steps["side"].isin([name]).to_numpy() for name in ("left", "right"))
        return _by_row(pooled(columns | {"side": LEFT * is_left + RIGHT * is_right}))

    def to_dict(self) -> dict[str, Any]:
        """What ``gaitcore analyze --json`` prints: all but the long tables, with None for NaN."""
        facts = {"macro": self.macro, "quality": self.quality, "sources": self.sources}
        return jsonable(self._contents.summaries | facts)

    def save(self, folder: StrPath, *, steps_format: str = "csv") -> None:
        """Write the result to a folder, whole or not at all; `gaitcore.load` reads it back.

        An earlier result in the folder is replaced, and other files are left alone. `steps_format` is
        ``"csv"`` or ``"parquet"``.
        """
        _store.save(self._contents, folder, steps_format)

    def __repr__(self) -> str:
        macro = self.macro
        return f"<Result: {macro['steps']} steps in {macro['bouts']} bouts, by {self.parameters['method']}>"

    def _repr_html_(self) -> str:
        from gaitcore._notebook import summary_html

        macro, found = self.macro, self._contents.summaries
        names = "".join(f"{source['name']}, " for source in self.sources if source["bytes"])
        title = f"{names}by {self.parameters['method']}: {macro['steps']:,} steps in {macro['bouts']:,} bouts"
        title += f"; {macro['wear_s'] / 60:,.1f} min worn, {macro['valid_days']} valid days"
        count = found["steady"]["step_time_s"]["steps"]
        rows = [["", *STATISTICS, *(f"{name} of {count:,} steady steps" for name in STATISTICS[:2])]]
        for row in ROWS:
            values = [*found["characteristics"][row].values(), *map(found["steady"][row].get, STATISTICS[:2])]
            rows.append([row, *(f"{value:.3f}" for value in values)])
        return summary_html(f"Result: {title}", self.quality["warnings"], rows if macro["steps"] else [])


def load(folder: StrPath) -> Result:
    """Read a result that `Result.save` or ``gaitcore analyze --out`` wrote."""
    return Result(_store.load(folder))


def contents_of(result: Result) -> _store.Contents:
    """A result's tables as NumPy columns, for code that should not load pandas."""
    return result._contents


def _frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    named = {
        name: pd.Series(np.array(labels, object)[columns[name] + 1], dtype=object)
        for name, labels in _store.LABELS.items()
        if name in columns
    }
    return pd.DataFrame(columns | named, copy=True)


def _by_row(values: Mapping[str, Mapping[str, float]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame.from_dict(dict(values), orient="index")
