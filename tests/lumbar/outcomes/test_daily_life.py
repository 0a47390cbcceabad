"""Activities, placement, turns and transitions on synthetic signals whose answers are known."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from bench.accuracy.trials import load
from gaitcore import simulate
from gaitcore.lumbar.outcomes import MINUTES
from tests.lumbar.methods.adaptive.signals import sitting_down_and_up
from tests.lumbar.signals import METHODS, analyse, still

SHORT_PARTS = {"part_s": 60, "overlap_s": 15}


def fidgeting(seconds, up=(1, 0, 0), fs=100):
    """Still, but for a slow sway that no table has."""
    return still(seconds, fs, up) + 0.03 * np.sin(np.arange(seconds * fs)[:, None] / fs / [40, 50, 60])


def turning(walk, *turns):
    """The walk's gyroscope, with a bell of rate for each (middle, duration, angle)."""
    gyro, time_s = walk.gyro.copy(), np.arange(len(walk.gyro)) / walk.fs
    for middle_s, duration_s, angle_deg in turns:
        phase = np.clip((time_s - middle_s) / duration_s, -0.5, 0.5)
        gyro[:, 0] += 2 * angle_deg / duration_s * np.cos(np.pi * phase) ** 2
    return gyro


@pytest.mark.parametrize("method", METHODS)
def test_the_activities_cover_the_recording_and_add_up_in_each_day(method):
    walk, lying, off = simulate.walk(60, fs=25), fidgeting(600, (0, 0, 1), 25), still(5400, 25, (0, 1, 0))
    acc = np.vstack([fidgeting(300, fs=25), walk.acc, lying, np.full((2500, 3), np.nan), lying, off])
    result = analyse(acc, 25, datetime(2026, 1, 1, 23, 50), method=method)
    table = result.activities
    assert table["activity"].tolist()[:7] == [
        *("upright", "walking", "upright", "lying", "not worn", "lying", "not worn")
    ]
    assert np.r_[0, table["end_s"]].tolist() == [*table["start_s"], pytest.approx(len(acc) / 25)]
    pd.testing.assert_frame_equal(
        table.query("activity == 'walking'")[["start_s", "end_s"]].reset_index(drop=True),
        result.bouts[["start_s", "end_s"]],
    )
    minutes = result.days[list(MINUTES.values())].sum(axis=1)
    assert minutes.tolist() == pytest.approx([10, len(acc) / 25 / 60 - 10])


@pytest.mark.parametrize("seed", range(3))
def test_turns_come_back_with_their_direction_at_any_mounting_angle(seed):
    walk, mount = simulate.walk(80), Rotation.random(random_state=seed).as_matrix()
    gyro = turning(walk, (15, 3, 180), (25, 2, -90), (35, 2, 25))
    result = analyse(walk.acc @ mount, gyro=gyro @ mount)
    turns = result.turns
    assert turns["angle_deg"].tolist() == pytest.approx([180, -90], abs=6)
    assert ((turns["start_s"] + turns["end_s"]) / 2).tolist() == pytest.approx([15, 25], abs=0.3)
    assert turns["steps"].tolist() == pytest.approx(turns["duration_s"] * 110 / 60, abs=1)
    swing = np.abs(walk.gyro).max()  # of the pelvis, on top of the turn
    assert turns["peak_deg_s"].tolist() == pytest.approx([120, 90], abs=swing)
    assert result.bouts["turns"].tolist() == result.days["turns"].tolist() == [2]
    assert result.mobilised["turns_all_sum"].tolist() == [2]


def test_without_a_gyroscope_turns_are_unknown_rather_than_none():
    result = analyse(simulate.walk(30).acc)
    assert result.turns.empty
    assert "gyroscope" in result.quality["no_turns"]
    assert np.isnan(
        [result.bouts["turns"][0], result.days["turns"][0], result.mobilised["turns_all_sum"][0]]
    ).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("reading", [0, np.nan])
def test_where_the_gyroscope_fails_turns_are_unknown_rather_than_none(method, reading):
    walk = simulate.walk(60)
    acc, gyro = np.vstack([walk.acc, still(60), walk.acc]), turning(walk, (15, 3, 180))
    gyro = np.vstack([gyro, np.full((len(acc) - len(gyro), 3), reading)])
    gyro[len(walk.acc) : len(walk.acc) + 3000] = 0
    result = analyse(acc, 100, datetime(2026, 1, 1, 23, 58, 50), gyro, method=method)
    for counts in result.bouts["turns"], result.days["turns"], result.mobilised["turns_all_sum"]:
        np.testing.assert_array_equal(counts, [1, np.nan])
    assert "turns there are unknown" in result.quality["no_turns"]
    assert result.quality["warnings"] == [f"the recording: {result.quality['no_turns']}"]


def test_a_gyroscope_in_radians_gives_a_warning_rather_than_no_turns():
    walk = simulate.walk(60)
    result = analyse(walk.acc, gyro=np.radians(turning(walk, (15, 3, 180))))
    assert np.isnan(result.days["turns"][0])
    assert "not in deg/s" in result.quality["warnings"][0]


def test_a_few_steps_with_little_sway_cost_no_count_of_turns():
    walk = simulate.walk(60)
    gyro = turning(walk, (15, 3, 180))
    gyro[2500:2800] /= 100
    assert analyse(walk.acc, gyro=gyro).days["turns"].tolist() == [1]


@pytest.mark.parametrize("flicker", [0, 0.06])
def test_a_gyroscope_that_stops_in_mid_walk_gives_no_count_of_turns(flicker):
    walk = simulate.walk(60)
    gyro = turning(walk, (15, 3, 180), (30, 3, 180))
    gyro[2500:] = flicker * np.random.default_rng(0).integers(-1, 2, gyro[2500:].shape)
    result = analyse(walk.acc, gyro=gyro)
    assert len(result.turns) == 1
    assert result.bouts["turns"].isna().all()
    assert "turns there are unknown" in result.quality["warnings"][0]


@pytest.mark.parametrize("method", METHODS)
def test_sitting_down_and_standing_up_are_told_apart_and_measured(method):
    moves = sitting_down_and_up(2)
    acc = np.vstack([simulate.walk(20).acc, moves[:400], still(20), moves[400:], still(10)])
    result = analyse(acc, method=method)
    assert result.transitions["kind"].tolist() == ["stand_to_sit", "sit_to_stand"]
    # In truth the velocity is above 0.03 m/s for 2.0 s, and peaks at 0.32. Removing drift takes some away.
    assert result.transitions["duration_s"].between(1.6, 2.1).all()
    assert result.transitions["peak_velocity_m_s"].between(0.25, 0.33).all()
    assert result.days[["sit_to_stand", "stand_to_sit"]].to_numpy().tolist() == [[1, 1]]


def test_an_event_near_the_seam_of_two_parts_counts_once():
    walk = simulate.walk(400)
    gyro = turning(walk, *((middle_s, 3, 120 * (-1) ** middle_s) for middle_s in range(12, 215, 7)))
    whole, parts = (analyse(walk.acc, gyro=gyro, settings=chosen) for chosen in (None, SHORT_PARTS))
    assert len(whole.turns) == 29
    pd.testing.assert_frame_equal(parts.turns, whole.turns, atol=1.5)  # a tenth of a second at either end
    assert parts.activities["activity"].tolist() == whole.activities["activity"].tolist()


def test_a_sensor_on_a_foot_leads_the_warnings_and_one_on_the_back_draws_none(data):
    trial = next(trial for trial in load(data, "daily/misplaced") if trial.notes["placement"] == "foot")
    result = analyse(trial.acc, trial.fs, sensor_height=None)
    assert result.quality["placement"] == "not trunk"
    assert "gaitcore activity" in result.quality["warnings"][0]
    result = analyse(load(data, "voisard")[0].acc)
    assert (result.quality["placement"], result.quality["warnings"]) == ("trunk", [])


def test_without_walking_the_placement_is_unknown():
    assert analyse(still(20)).quality["placement"] == "unknown"
