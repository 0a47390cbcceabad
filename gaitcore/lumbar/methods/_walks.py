"""The tables that a method hands to the rest of the analysis."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]

LEFT, UNKNOWN, RIGHT = -1, 0, 1


class Run(NamedTuple):
    """Movement without a gap, evenly sampled, in C-contiguous arrays.

    Most last half a minute, and Python's calls would cost more than the work on one. So each stage takes a
    list of them, gives times in seconds from each one's first sample, and says in which run they lie.
    """

    time_s: NDArray[np.float64]  # (n,), on the recording's clock, which may wander
    acc: NDArray[np.float64]  # (n, 3), in g
    gyro: NDArray[np.float64] | None  # (n, 3), in deg/s
    fs: float


class Walks(NamedTuple):
    """Initial contacts and the bouts that they belong to. A method may add columns of its own to either.

    ``steps`` has a row for each initial contact, in order:

    - ``bout``: int64, the row of ``bouts``
    - ``ic_s``, and ``fc_s``: the next final contact, which is the other foot's; NaN if there is none
    - ``side``: int8, `LEFT`, `RIGHT` or `UNKNOWN`
    - ``sway_deg_s``, which the stream adds: the gyroscope's range around the contact, or 0 without one
    - ``has_gyro``: bool, whether that shows it to work; it is added before ``finish``
    - ``turn`` (bool) and ``step_length_m``, once the method's ``finish`` has run

    ``bouts`` has ``start_s``, ``end_s``, and the (k, 3) unit vectors ``up`` and ``forward`` in the sensor's
    frame. As a method's ``find_walks`` gives them, it also has the ``run`` of each.
    """

    steps: Columns
    bouts: Columns

    @property
    def n_bouts(self) -> int:
        return len(self.bouts["start_s"])


class Events(NamedTuple):
    """What happens besides steps. A row starts with its start and end in seconds; rows are in order."""

    spells: NDArray[np.float64]  # then the activity, and the log odds that the sensor is on a limb
    turns: NDArray[np.float64]  # then the angle and the peak rate
    transitions: NDArray[np.float64]  # then the height gained, the peak velocity, up before and up after

    @classmethod
    def join(cls, parts: Sequence["Events"]) -> "Events":
        none = cls(np.empty((0, 4)), np.empty((0, 4)), np.empty((0, 10)))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))


def no_walks() -> Walks:
    """Empty tables with the columns that every method gives."""
    steps: Columns = {name: np.empty(0) for name in ("ic_s", "fc_s", "step_length_m")}
    steps |= {"bout": np.empty(0, np.int64), "side": np.empty(0, np.int8)}
    steps |= {name: np.empty(0, bool) for name in ("has_gyro", "turn")}
    bouts = {
        "start_s": np.empty(0),
        "end_s": np.empty(0),
        "up": np.empty((0, 3)),
        "forward": np.empty((0, 3)),
    }
    return Walks(steps, bouts)


def with_gyro(
    runs: Sequence[Run], run: NDArray[np.intp]
) -> Iterator[tuple[slice, NDArray[np.float64], float]]:
    """For each run with a gyroscope: its rows in a table sorted by `run`, the readings and their rate."""
    for index, (_, _, gyro, fs) in enumerate(runs):
        if gyro is not None:
            yield slice(*run.searchsorted([index, index + 1])), gyro, fs


def take(table: Columns, rows: slice | NDArray[Any]) -> Columns:
    """The chosen rows of a table."""
    return {name: column[rows] for name, column in table.items()}


def spans_of(table: Columns) -> NDArray[np.float64]:
    """Its starts and ends, as (k, 2)."""
    return np.column_stack([table["start_s"], table["end_s"]])


def stack(tables: Sequence[Columns]) -> Columns:
    """Tables with the same columns, one below the other."""
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def concatenate(parts: Sequence[Walks]) -> Walks:
    """Put walks one after the other, numbering the bouts anew."""
    parts = [part for part in parts if len(part.steps["bout"])]
    if len(parts) < 2:
        return parts[0] if parts else no_walks()
    steps = stack([part.steps for part in parts])
    first_bouts = np.cumsum([0] + [part.n_bouts for part in parts[:-1]])
    steps["bout"] += np.repeat(first_bouts, [len(part.steps["bout"]) for part in parts])
    return Walks(steps, stack([part.bouts for part in parts]))


def keep_steps(walks: Walks, kept: NDArray[np.bool_]) -> Walks:
    """The chosen contacts, and the bouts that still have any, numbered anew."""
    steps = take(walks.steps, kept)
    bouts, steps["bout"] = np.unique(steps["bout"], return_inverse=True)
    return Walks(steps, take(walks.bouts, bouts))


def keep_bouts(walks: Walks, kept: NDArray[np.bool_]) -> Walks:
    """The chosen bouts with their contacts, numbered anew."""
    return walks if kept.all() else keep_steps(walks, kept[walks.steps["bout"]])
