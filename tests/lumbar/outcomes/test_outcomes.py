"""Each outcome against a value worked out by other means."""

from datetime import date, datetime

import numpy as np
import pytest

import gaitcore
from gaitcore import simulate
from gaitcore.lumbar.methods._walks import Walks, no_walks
from gaitcore.lumbar.outcomes import _characteristics, _macro
from gaitcore.lumbar.outcomes._steps import step_table
from gaitcore.lumbar.stream._shape import step_shapes
from tests.lumbar.signals import METHODS, analyse, one_run, still, walks_with_rests

NAN = np.nan


def table_of(ic, side, bout, feet_alternate=True):
    n = len(ic)
    steps = {"ic_s": np.array(ic, float), "side": np.array(side, np.int8), "bout": np.array(bout, np.int64)}
    steps |= {"fc_s": steps["ic_s"] + 0.1 + 0.01 * np.arange(n), "step_length_m": np.full(n, 0.6)}
    steps |= {"turn": np.zeros(n, bool), "shape": np.ones((n, 3))}
    return step_table(Walks(steps, no_walks().bouts), feet_alternate)


def test_times_follow_their_definitions_and_stop_at_the_end_of_a_bout():
    table = table_of([0, 0.5, 1.1, 1.6, 10, 10.5], [1, -1, 1, -1, 1, -1], [0, 0, 0, 0, 1, 1])
    expected = {
        "step_time_s": [0.5, 0.6, 0.5, NAN, 0.5, NAN],
        "stride_time_s": [1.1, 1.1, NAN, NAN, NAN, NAN],
        "stance_time_s": [0.61, 0.72, 0.63, NAN, 0.65, NAN],
        "swing_time_s": [0.49, 0.38, NAN, NAN, NAN, NAN],
        "single_support_s": [0.4, 0.49, 0.38, NAN, 0.36, NAN],
        "double_support_s": [0.21, 0.23, 0.25, NAN, 0.29, NAN],
        "stride_length_m": [1.2, 1.2, NAN, NAN, NAN, NAN],
        "step_velocity_m_s": [1.2, 1, 1.2, NAN, 1.2, NAN],
        "cadence_steps_min": [120, 100, 120, NAN, 120, NAN],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(table[name], values, err_msg=name)


def test_a_missed_step_is_not_taken_for_a_long_one():
    table = table_of([0, 0.5, 1.5, 2.0], [1, -1, -1, 1], [0] * 4)
    np.testing.assert_allclose(table["step_time_s"], [0.5, NAN, 0.5, NAN])
    assert np.isnan(table["stride_time_s"]).all()


def test_a_pause_is_not_a_step_but_a_limp_is():
    paused = table_of([0, 0.5, 1, 3, 3.5, 4], [1, -1] * 3, [0] * 6)
    np.testing.assert_allclose(paused["step_time_s"], [0.5, 0.5, NAN, 0.5, 0.5, NAN])
    limping = table_of([0, 2.5, 3.5, 6, 7, 9.5], [1, -1] * 3, [0] * 6)
    np.testing.assert_allclose(limping["step_time_s"], [2.5, 1, 2.5, 1, 2.5, NAN])


def test_the_first_and_last_stride_of_a_bout_are_marked():
    table = table_of(np.arange(8) / 2, [1, -1] * 4, [0] * 8)
    assert table["edge"].tolist() == [True, True, False, False, False, True, True, True]


def test_no_events_give_empty_tables():
    steps = table_of([], [], [])
    assert all(len(column) == 0 for column in steps.values())
    assert len(_characteristics.bout_table(steps, np.empty(0), np.empty(0))["steps"]) == 0
    assert all(np.isnan(value) for row in _characteristics.pooled(steps).values() for value in row.values())
    assert np.isnan(list(_macro.pattern(np.empty(0)).values())).all()


def test_variability_and_asymmetry_are_the_papers_equations():
    result = analyse(walks_with_rests(3))
    for table, rows in (result.characteristics, result.steps), (None, result.steps.query("bout == 1")):
        for name in result.characteristics.index:
            left, right = (rows.loc[rows["side"] == side, name] for side in ("left", "right"))
            expected = (
                rows[name].mean(),
                np.sqrt((left.var() + right.var()) / 2),
                abs(left.mean() - right.mean()),
            )
            found = result.bouts.filter(like=f"{name}_").loc[1] if table is None else table.loc[name]
            np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize("stride", [21, 110, 111, 350])
def test_harmonic_ratio_and_regularity_match_numpy(stride):
    acc = np.random.default_rng(0).normal([1, 0, 0], 0.2, (6 * stride, 3))
    at = np.array([3, 3 + stride // 2, 3 + stride, 3 + stride + stride // 2, 3 + 2 * stride, 3 + 3 * stride])
    found = step_shapes(
        one_run(acc), at / 100, np.zeros(6, np.int64), np.zeros(1, np.int64), np.array([[1.0, 0, 0]])
    )
    x, step = acc[3:, 0], stride // 2
    amplitudes = np.abs(np.fft.rfft(x[:stride]))[1 : min(20, (stride - 1) // 2) + 1]
    expected = [
        amplitudes[1::2].sum() / amplitudes[::2].sum(),
        np.corrcoef(x[:step], x[step : 2 * step])[0, 1],
        np.corrcoef(x[:stride], x[stride : 2 * stride])[0, 1],
    ]
    np.testing.assert_allclose(found[0], expected, rtol=1e-9)
    assert np.isnan(found[-2:]).all()


def test_a_limp_lowers_step_regularity_but_not_stride_regularity():
    even, limping = (analyse(simulate.walk(asymmetry=a).acc).bouts.loc[0] for a in (0, 0.12))
    assert limping["harmonic_ratio"] < even["harmonic_ratio"] / 2
    assert limping["step_regularity"] < even["step_regularity"] - 0.05
    assert limping["stride_regularity"] > 0.95


def test_steady_steps_and_each_foot_have_their_own_figures():
    result = analyse(simulate.walk(40, asymmetry=0.06, variability=0.02).acc)
    result._contents.steps["turn"][10:14] = True
    chosen = result.steps.query("not turn and not edge")
    assert result.steady.equals(result.characteristics_of(chosen))
    assert result.steady.attrs["steps"]["step_time_s"] == len(chosen) == len(result.steps) - 5 - 4
    for foot, steps in result.steps.groupby("side"):
        expected = steps[result.by_side.index].agg(["mean", "std", "count"]).T
        np.testing.assert_allclose(result.by_side[foot][["mean", "std", "steps"]], expected)


def test_the_pattern_of_bout_lengths():
    x = np.array([40.0, 5, 10, 20])
    found = _macro.pattern(x)
    assert found["alpha"] == pytest.approx(1 + 4 / (6 * np.log(2)))
    assert found["gini"] == pytest.approx(np.abs(x[:, None] - x).mean() / (2 * x.mean()))
    assert found["lognormal_sigma"] == pytest.approx(np.log(2) * np.sqrt(1.25))
    assert np.isnan(_macro.pattern(np.array([7.0, 7.0]))["alpha"])


def test_bouts_are_classed_by_length():
    walks = [
        simulate.walk(steps, cadence=cadence).acc
        for steps, cadence in [(10, 120), (40, 100), (80, 110), (150, 120)]
    ]
    table = analyse(np.concatenate(walks)).by_bout_length.xs("step_time_s", level="characteristic")
    assert table["bouts"].to_dict() == {"all": 4, "10-30 s": 1, ">30 s": 2, ">60 s": 1}
    assert table.loc[["10-30 s", ">60 s"], "mean"].tolist() == pytest.approx([0.6, 0.5], abs=0.005)


@pytest.mark.parametrize("method", METHODS)
def test_a_bout_across_midnight_is_one_bout_whose_steps_and_time_are_split(method):
    walk = simulate.walk(100, cadence=120)  # contacts at 5.5, 6.0, ... s; midnight at 25.25 s
    result = analyse(walk.acc, start=datetime(2025, 12, 31, 23, 59, 34, 750000), method=method)
    days = result.days
    assert days["date"].dt.date.tolist() == [date(2025, 12, 31), date(2026, 1, 1)]
    assert days["bouts"].tolist() == [1, 0]
    assert days["steps"].tolist() == pytest.approx([40, 60], abs=1)
    assert days["walking_s"][0] == pytest.approx(25.25 - result.bouts["start_s"][0])
    assert days["walking_s"].sum() == pytest.approx(result.macro["walking_s"])
    assert days["partial"].all()
    assert np.isnan(result.macro["steps_per_day"])


def test_missing_samples_are_never_worn():
    acc = np.resize(simulate.walk(100, fs=25).acc, (3600 * 25, 3))
    acc[900 * 25 : 2700 * 25] = NAN
    result = analyse(acc, fs=25)
    assert result.days["wear_s"].tolist() == pytest.approx([1800])
    assert result.days["gap_s"].tolist() == pytest.approx([1800])
    assert result.quality["gaps"] == [pytest.approx([900, 2700])]
    assert result.quality["measured_rate_hz"] == pytest.approx(25)


def test_a_whole_day_gives_wear_time_and_rates():
    fs, fidget = 20, simulate.walk(8, fs=20).acc
    acc = still(86400 + 600, fs)
    for minute in range(8 * 60, 24 * 60, 30):  # off until 08:00; then never still for an hour
        acc[minute * 60 * fs :][: len(fidget)] = fidget
    long_walk = simulate.walk(1321, fs=fs).acc  # 12 minutes
    acc[(12 * 3600 + 300) * fs :][: len(long_walk)] = long_walk
    acc[3600 * fs : 7200 * fs] = NAN  # a gap inside the non-wear counts once, as a gap
    result = analyse(acc, fs=fs, start=datetime(2026, 1, 5))
    day = result.days.loc[0]
    assert (day["wear_s"], day["nonwear_s"], day["gap_s"]) == pytest.approx((16 * 3600, 7 * 3600, 3600))
    assert result.days["valid"].tolist() == [True, False]
    assert result.days["partial"].tolist() == [False, True]
    assert result.macro["long_bout_min"] == pytest.approx(12, abs=0.05)
    assert result.macro["guideline_share"] == pytest.approx(7 * 12 / 150, abs=0.005)
    assert tuple(result.macro) == _macro.OUTCOMES + _macro.WEEK


def test_calibration_corrects_the_length_and_ignores_repeated_samples():
    rng = np.random.default_rng(1)
    poses = rng.standard_normal((40, 3))
    parts = [still(60, 25, pose / np.linalg.norm(pose), seed=i) for i, pose in enumerate(poses)]
    true = np.concatenate([simulate.walk(fs=25, rest=20).acc, *parts])
    stuck = np.tile([0.0, 1.2, 0.0], (600 * 25, 1))
    gain, offset = np.array([1.08, 0.97, 1.02]), np.array([0.03, -0.02, 0.01])
    result = analyse(np.concatenate([(true - offset) / gain, stuck]), fs=25, method="mccamley")
    calibration = result.quality["calibration"]
    np.testing.assert_allclose(calibration["gain"], gain, atol=0.002)
    assert calibration["windows"] <= len(true) / 25 / 60 + 1
    expected = analyse(true, fs=25, method="mccamley").characteristics.loc["step_length_m", "mean"]
    assert result.characteristics.loc["step_length_m", "mean"] == pytest.approx(expected, rel=0.003)


def test_clipping_is_counted():
    acc = simulate.walk(step_length=0.95, cadence=130, pendulum_factor=1).acc
    assert analyse(acc).quality["clipped_samples"] == 0
    assert analyse(np.clip(acc, -2, 2)).quality["clipped_samples"] == np.sum(np.abs(acc) >= 2) > 50


def test_several_walks_are_pooled():
    walks = [simulate.walk(20, cadence=cadence, seed=cadence) for cadence in (100, 120)]
    result = gaitcore.analyze([walk.recording for walk in walks], height=1.8)
    alone = [gaitcore.analyze(walk.recording, height=1.8) for walk in walks]
    assert result.bouts["recording"].tolist() == [0, 1]
    assert result.steps["ic_s"].tolist() == [time for one in alone for time in one.steps["ic_s"]]
    assert result.characteristics.loc["step_time_s", "mean"] == pytest.approx(0.55, abs=0.005)
    assert result.quality["samples"] == sum(len(walk.acc) for walk in walks)
    assert result.days["steps"].tolist() == [20, 20]  # nothing says that undated walks share a day


@pytest.mark.parametrize("later_s", [5, None])
def test_pooling_the_same_time_twice_gives_a_warning(later_s):
    starts = [None] * 2 if later_s is None else [datetime(2026, 1, 1), datetime(2026, 1, 1, 0, 0, later_s)]
    walks = [simulate.walk(20, start=start, seed=start.second if start else 0).recording for start in starts]
    with pytest.warns(gaitcore.GaitcoreWarning, match="may count twice"):
        gaitcore.analyze(walks, height=1.8)


def test_steps_left_out_for_their_posture_are_reported():
    acc = np.concatenate([simulate.walk(60).acc, still(20), simulate.walk(30).acc[:, [1, 2, 0]]])
    assert "left out 30 of 90 steps" in analyse(acc, method="mccamley").quality["warnings"][0]
