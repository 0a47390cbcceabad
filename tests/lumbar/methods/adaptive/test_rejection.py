"""Movement that is not walking gives no steps, and no input can derail the compiled stages."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.lumbar.methods.adaptive import Settings, find_walks, finish
from gaitcore.simulate import walk
from tests.lumbar.methods.adaptive.signals import FS, RIDES, ride, sitting_down_and_up, upright
from tests.lumbar.signals import analyse, one_run


@pytest.mark.parametrize("hz", [0.7, 1.2, 2, 3, 5, 12, 24, 48])
@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 1, 0), (0.7, 0.5, 0.5)])
def test_vibration_along_a_line_is_not_walking(hz, direction):
    time_s, acc = upright(60)
    assert analyse(acc + 0.15 * np.outer(np.sin(2 * np.pi * hz * time_s), direction)).steps.empty


@pytest.mark.parametrize("hz", [5, 8, 15])
@pytest.mark.parametrize("way", [1, -1])
def test_the_circling_of_an_unbalanced_motor_is_not_walking(hz, way):
    time_s, acc = upright(60)
    angle = way * 2 * np.pi * hz * time_s
    assert analyse(acc + 0.2 * np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)])).steps.empty


@pytest.mark.parametrize("hz", [0.7, 0.9, 1.3])
@pytest.mark.parametrize("phase", [0, 1.5, 3, 4.5])
def test_the_level_circling_of_an_orbital_shaker_is_not_walking(hz, phase):
    time_s, acc = upright(60)
    angle = 2 * np.pi * hz * time_s
    # Its table is not quite true, which adds a little at twice the rate.
    rattle = np.outer(np.sin(2 * angle + phase), [0.005, 0, 0]) + np.outer(np.sin(2 * angle), [0, 0, 0.03])
    circles = 0.3 * np.column_stack([0 * angle, np.cos(angle), np.sin(angle)])
    assert analyse(acc + circles + rattle).steps.empty


@pytest.mark.parametrize("hz", [0.3, 0.5, 0.9])
def test_rocking_is_not_walking(hz):
    time_s, acc = upright(60)
    lean = np.radians(10) * np.sin(2 * np.pi * hz * time_s)
    assert analyse(acc + np.column_stack([np.cos(lean) - 1, 0 * lean, -np.sin(lean)])).steps.empty


def test_sitting_down_and_standing_up_is_not_walking():
    assert analyse(sitting_down_and_up()).steps.empty


@pytest.mark.parametrize("band", RIDES)
@pytest.mark.parametrize("sizes_g", [(0.03, 0.03, 0.03), (0.1, 0.05, 0.05)])
def test_random_shaking_is_seldom_taken_for_walking(band, sizes_g):
    bouts = analyse(ride(band, sizes_g, seconds=600)).bouts
    assert (bouts["end_s"] - bouts["start_s"]).sum() < 0.05 * 600


@pytest.mark.parametrize("rows", [2, 3, 99, 100, 101, 1000])
@pytest.mark.parametrize("value", [(0, 0, 0), (0, 0, 1)])
def test_a_constant_signal_gives_empty_tables(rows, value):
    assert find_walks(one_run(np.tile(np.array(value, float), (rows, 1)), FS), Settings())[0].n_bouts == 0


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_an_impossible_sample_cannot_derail_the_compiled_stages(value):
    """The stream takes such samples out. Should one get through, no index may follow from it."""
    acc = walk().acc
    acc[1000, 1] = value
    contacts = find_walks(one_run(acc, FS), Settings())[0].steps["ic_s"]
    assert np.all((contacts >= -1) & (contacts <= len(acc) / FS + 1))


@settings(max_examples=150)
@given(
    cadence=st.floats(32, 185),
    cut=st.tuples(st.floats(0, 0.45), st.floats(0.55, 1)),
    noise=st.sampled_from([0, 0.02, 0.1, 0.5]),
    claimed_fs=st.sampled_from([20, 50, 77.7]),
    seed=st.integers(0, 1000),
)
def test_events_are_always_in_order_and_inside_the_signal(cadence, cut, noise, claimed_fs, seed):
    truth = walk(12, cadence=cadence, variability=4 / cadence, noise=noise, rest=0, fs=50, seed=seed)
    rows = slice(*(round(share * len(truth.acc)) for share in cut))
    acc = truth.acc[rows]
    walks, _ = find_walks(one_run(acc, claimed_fs, truth.gyro[rows] if seed % 2 else None), Settings())
    if not walks.n_bouts:
        return
    walks.steps["has_gyro"] = np.full(len(walks.steps["bout"]), bool(seed % 2))
    steps, bouts = finish(walks, Settings(), 0.95)
    same_bout = np.diff(steps["bout"]) == 0
    assert np.all(np.diff(np.r_[0, steps["ic_s"], len(acc) / claimed_fs]) > 0)
    assert not np.any(steps["fc_s"] < steps["ic_s"])
    assert not np.any((steps["fc_s"][:-1] > steps["ic_s"][1:])[same_bout])
    assert np.all(steps["step_length_m"][:-1][same_bout] >= 0)
    assert np.bincount(steps["bout"]).min() >= Settings.min_steps
    np.testing.assert_allclose(np.linalg.norm(np.cross(bouts["up"], bouts["forward"]), axis=1), 1)
