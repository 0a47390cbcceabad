"""Mean, variability and asymmetry (Ladha's equations 1 and 2), for any grouping of steps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore.lumbar.methods import LEFT, Columns
from gaitcore.lumbar.outcomes._moments import moments
from gaitcore.recording import Floats

ROWS = ("step_time_s", "stance_time_s", "swing_time_s", "step_length_m", "step_velocity_m_s")
STATISTICS = ("mean", "variability", "asymmetry")
FURTHER = (
    "stride_time_s",
    "stride_length_m",
    "single_support_s",
    "double_support_s",
    "harmonic_ratio",
    "step_regularity",
    "stride_regularity",
)
# Each class holds the bouts longer than the first length and up to the second, in seconds.
BOUT_LENGTHS = {"all": (-np.inf, np.inf), "10-30 s": (10, 30), ">30 s": (30, np.inf), ">60 s": (60, np.inf)}

Integers = NDArray[np.integer[Any]]


def group_means(values: Floats, groups: Integers, n_groups: int) -> Floats:
    """The mean of each group's values, leaving out NaN."""
    return moments(values, groups, n_groups, False)[2]


def _by_foot(
    steps: Columns, groups: Integers | int, n_groups: int, chosen: NDArray[np.bool_] | bool = True
) -> dict[str, list[NDArray[Any]]]:
    """Each row's counts, sums, means and variances, as (3, n_groups): left, unknown and right foot."""
    cells = np.where(chosen, 3 * groups + (steps["side"].astype(np.intp) - LEFT), -1)
    return {row: [x.reshape(-1, 3).T for x in moments(steps[row], cells, 3 * n_groups, True)] for row in ROWS}


def _statistics(counts: Integers, sums: Floats, means: Floats, variances: Floats) -> Columns:
    """Variability needs two steps of each foot."""
    count = counts.sum(axis=0)
    mean = np.divide(sums.sum(axis=0), count, out=np.full(count.shape, np.nan), where=count > 0)
    values = mean, np.sqrt((variances[0] + variances[-1]) / 2), np.abs(means[0] - means[-1])
    return dict(zip(STATISTICS, values, strict=True))


def _only(rows: Mapping[str, Columns]) -> dict[str, dict[str, float]]:
    """The figures of the only group."""
    return {row: {name: column.item() for name, column in columns.items()} for row, columns in rows.items()}


def pooled(steps: Columns, chosen: NDArray[np.bool_] | bool = True) -> dict[str, dict[str, float]]:
    """The characteristics of the chosen steps together, by row and then by statistic."""
    return _only({row: _statistics(*feet) for row, feet in _by_foot(steps, 0, 1, chosen).items()})


def by_subset(steps: Columns, groups: Integers | int, n_groups: int) -> dict[str, dict[str, Columns]]:
    """The figures of all, steady, left and right steps in each group: by subset, then by row."""
    found: dict[str, dict[str, Columns]] = {"all": {}, "steady": {}, "left": {}, "right": {}}
    steady = _by_foot(steps, groups, n_groups, ~steps["turn"] & ~steps["edge"])
    for row, (counts, sums, means, variances) in _by_foot(steps, groups, n_groups).items():
        found["all"][row] = _statistics(counts, sums, means, variances)
        found["steady"][row] = _statistics(*steady[row]) | {"steps": steady[row][0].sum(axis=0)}
        for foot, at in ("left", 0), ("right", -1):
            found[foot][row] = {"mean": means[at], "std": np.sqrt(variances[at]), "steps": counts[at]}
    return found


def summaries(steps: Columns) -> dict[str, Any]:
    """The three views of the characteristics that a result offers."""
    every, steady, left, right = map(_only, by_subset(steps, 0, 1).values())
    return {"characteristics": every, "steady": steady, "by_side": {"left": left, "right": right}}


def columns_of(rows: Sequence[Mapping[str, Any]]) -> Columns:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def bout_table(steps: Columns, start_s: Floats, end_s: Floats) -> Columns:
    """A row for each bout, with its own characteristics and the means of the further outcomes."""
    bout, n = steps["bout"], len(start_s)
    table: Columns = {
        "start_s": start_s,
        "end_s": end_s,
        "duration_s": end_s - start_s,
        "steps": np.bincount(bout, minlength=n).astype(np.int64),
    }
    for row, feet in _by_foot(steps, bout, n).items():
        table |= {f"{row}_{name}": column for name, column in _statistics(*feet).items()}
    table["cadence_steps_min"] = 60 / table["step_time_s_mean"]
    return table | {name: group_means(steps[name], bout, n) for name in FURTHER}


def by_bout_length(steps: Columns, bouts: Columns) -> Columns:
    """The pooled characteristics in each class of bout length, a row for each class and characteristic."""
    rows = []
    for label, (above, up_to) in BOUT_LENGTHS.items():
        chosen = (bouts["duration_s"] > above) & (bouts["duration_s"] <= up_to)
        counts = {"bouts": int(chosen.sum()), "steps": int(bouts["steps"][chosen].sum())}
        for row, values in pooled(steps, chosen[steps["bout"]]).items():
            rows.append({"bout_length": label, "characteristic": row} | counts | values)
    return columns_of(rows)
