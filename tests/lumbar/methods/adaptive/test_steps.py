"""The method on synthetic walks, which it was not trained on, and what must not matter to it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from bench.accuracy.trials import load
from gaitcore.lumbar.methods import adaptive
from gaitcore.simulate import walk
from tests.lumbar.methods.adaptive.signals import FS, upright
from tests.lumbar.signals import analyse, one_run

GAITS = {
    "usual": {"cadence": 110, "step_length": 0.65},
    "limp": {"cadence": 110, "step_length": 0.65, "asymmetry": 0.15},
    "brisk": {"cadence": 130, "step_length": 0.7},
    "shuffle": {"cadence": 120, "step_length": 0.25},
    "slow limp": {"cadence": 60, "step_length": 0.4, "asymmetry": 0.3},
}
SLOWEST = {"cadence": 25, "step_length": 0.3, "asymmetry": 0.7}  # a stride of 4.8 s
misses_a_faint_step = pytest.mark.xfail(reason="see the limits in docs/adaptive.md", strict=True)


def assert_same_steps(steps, truth, within_s=0.04):
    np.testing.assert_allclose(steps["ic_s"], truth.ic_s, atol=within_s, rtol=0)
    assert list(steps["side"]) == list(truth.side)


@pytest.mark.parametrize(
    "gait", [*GAITS.values(), pytest.param(SLOWEST, marks=misses_a_faint_step)], ids=[*GAITS, "slowest"]
)
def test_every_step_is_found_with_its_side_and_asymmetry(gait):
    """The method shares no rule with the simulator, so the limits are its errors on people."""
    truth, period = walk(41, tilt=15, **gait), 60 / gait["cadence"]
    result = analyse(truth.acc)
    assert_same_steps(result.steps, truth, within_s=0.03 + 0.04 * period)
    step_time = result.characteristics.loc["step_time_s"]
    assert step_time["mean"] == pytest.approx(period, rel=0.005)
    assert step_time["asymmetry"] == pytest.approx(gait.get("asymmetry", 0), abs=0.04)


def test_a_limp_with_a_stride_of_nearly_5_s_is_followed_up_to_its_closing_step():
    truth = walk(41, tilt=15, **SLOWEST)
    result = analyse(truth.acc)
    np.testing.assert_allclose(result.steps["ic_s"][:40], truth.ic_s[:40], atol=0.12, rtol=0)
    assert list(result.steps["side"][:40]) == list(truth.side[:40])
    assert result.characteristics.loc["step_time_s", "asymmetry"] == pytest.approx(0.7, abs=0.04)


@pytest.mark.parametrize(("cadence", "length"), [(90, 0.45), (100, 0.55), (110, 0.65), (120, 0.75)])
def test_the_length_of_an_ordinary_step_comes_back(cadence, length):
    steps = analyse(walk(41, tilt=15, cadence=cadence, step_length=length).acc).steps
    assert steps["step_length_m"].mean() == pytest.approx(length, rel=0.04)


def test_final_contacts_follow_by_the_double_support():
    truth = walk()
    np.testing.assert_allclose(analyse(truth.acc).steps["fc_s"][:-1], truth.fc_s[:-1], atol=0.03, rtol=0)


@pytest.mark.parametrize("fs", [20, 25, 30, 50, 74.9, 75, 600 / 7, 98.5, 128, 1000])
def test_contacts_are_timed_between_samples_at_any_rate(fs, request):
    truth = walk(variability=0.02, fs=fs)
    steps = analyse(truth.acc, fs).steps
    assert_same_steps(steps, truth)
    # Rounding to the method's own 50 Hz grid would give 5.8 ms, and to 20 Hz samples 14 ms.
    if fs == 20:
        request.applymarker(pytest.mark.xfail(reason="4.1 ms", strict=True))
    assert np.std((steps["ic_s"] - truth.ic_s)[1:-1]) < 0.004


def test_the_rate_has_no_cliff_at_its_nominal_value():
    acc = walk(variability=0.02).acc
    below, above = (
        adaptive.find_walks(one_run(acc, fs), adaptive.Settings())[0] for fs in (99.9999, 100.0001)
    )
    for name in "ic_s", "fc_s":
        np.testing.assert_allclose(below.steps[name], above.steps[name], atol=1e-4, rtol=0)


@pytest.mark.parametrize("seed", range(5))
def test_the_mounting_angle_changes_nothing(seed):
    truth, turn = walk(asymmetry=0.05), Rotation.random(random_state=seed).as_matrix()
    straight, turned = analyse(truth.acc).steps, analyse(truth.acc @ turn).steps
    assert_same_steps(turned, truth)
    columns = ["ic_s", "fc_s", "step_length_m"]
    np.testing.assert_allclose(turned[columns], straight[columns], atol=1e-6)
    bouts = adaptive.find_walks(one_run(truth.acc @ turn, FS), adaptive.Settings())[0].bouts
    assert bouts["up"][0] @ turn[0] > np.cos(np.radians(2))
    assert bouts["forward"][0] @ turn[2] > np.cos(np.radians(5))


@pytest.mark.parametrize("axis", ["x", "y", "z"])
def test_a_sensor_put_back_the_other_way_round_is_followed(axis):
    truth = walk(rest=10)
    acc = np.vstack([truth.acc, truth.acc @ Rotation.from_euler(axis, 180, degrees=True).as_matrix()])
    assert list(analyse(acc).steps["side"]) == 2 * list(truth.side)


def test_the_cadence_may_change_within_a_bout():
    parts = [walk(20, cadence=cadence, step_length=0.55, rest=0) for cadence in (120, 60, 100)]
    starts = np.cumsum([0] + [len(part.acc) / FS for part in parts[:-1]])
    contacts = np.concatenate([part.ic_s + start for part, start in zip(parts, starts, strict=True)])
    found = analyse(np.vstack([part.acc for part in parts])).steps["ic_s"]
    np.testing.assert_allclose(found, contacts, atol=0.08, rtol=0)


@pytest.mark.parametrize("count", [4, 5, 6, 9])
def test_short_bouts_are_kept(count):
    truth = walk(count)
    assert_same_steps(analyse(truth.acc).steps, truth)


def test_a_missed_step_spoils_neither_the_sides_nor_the_step_time():
    truth = walk()
    acc, middle = truth.acc.copy(), round(truth.ic_s[20] * FS)
    acc[middle - 27 : middle + 33] = upright(1)[1][:60]
    result = analyse(acc)
    nearest = np.abs(np.subtract.outer(result.steps["ic_s"].to_numpy(), truth.ic_s)).argmin(axis=1)
    assert len(nearest) >= 39
    assert list(result.steps["side"]) == list(truth.side[nearest])
    assert result.steps["step_time_s"].max() < 0.9


def test_a_long_pause_ends_a_bout():
    assert list(analyse(np.tile(walk(10, rest=1).acc, (2, 1))).bouts["steps"]) == [10, 10]


def test_a_recording_cut_in_mid_step_gives_no_contact_outside_it():
    truth = walk()
    for first in range(800, 860, 7):
        steps = analyse(truth.acc[first : first + 1000]).steps
        errors = np.abs(np.subtract.outer(steps["ic_s"].to_numpy() + first / FS, truth.ic_s)).min(axis=1)
        assert len(steps) >= 17
        assert steps["ic_s"].between(0, 10).all()
        assert not (steps["fc_s"] > 10).any()
        assert errors.max() < 0.05


@pytest.mark.parametrize("size_g", [0.1, pytest.param(0.2, marks=misses_a_faint_step)])
def test_vibration_on_top_of_walking_moves_no_contact(size_g):
    truth = walk(fs=400)
    time_s = np.arange(len(truth.acc))[:, None] / 400
    hum = size_g * np.sin(
        2 * np.pi * time_s * [48, 31, 102]
    )  # two of them would fold onto the step frequency
    assert_same_steps(analyse(truth.acc + hum, 400).steps, truth)


def test_a_gyroscope_marks_the_steps_of_a_turn():
    truth = walk()
    gyro, time_s = truth.gyro + 2.0, np.arange(len(truth.gyro)) / FS  # with a bias
    gyro[(time_s > truth.ic_s[18]) & (time_s < truth.ic_s[22]), 0] += 80
    steps = analyse(truth.acc, gyro=gyro).steps
    assert_same_steps(steps, truth)
    assert steps["turn"][18:22].all()
    assert not steps["turn"].drop(range(17, 23)).any()


def test_without_a_gyroscope_weak_steps_within_a_walk_are_marked_as_a_turn():
    truth = walk()
    acc, turning = (
        truth.acc.copy(),
        slice(round((truth.ic_s[18] - 0.25) * FS), round(truth.ic_s[22] * FS) + 25),
    )
    acc[turning] = [1, 0, 0] + (acc[turning] - [1, 0, 0]) * [0.3, 1, 0.3]
    steps = analyse(acc).steps
    assert steps["turn"][18:22].all()
    assert not steps["turn"].drop(range(17, 23)).any()


def test_stated_axes_are_used():
    truth = walk()
    assert_same_steps(analyse(truth.acc, axes="up=+x,forward=+z").steps, truth)
    assert analyse(truth.acc, axes="up=+y,forward=+z").steps.empty  # by those axes, the person lies down


def test_lengths_grow_as_the_root_of_the_sensors_height_and_by_the_factor():
    acc = walk(10).acc
    low, high = (analyse(acc, sensor_height=metres).steps["step_length_m"] for metres in (0.81, 1.0))
    scaled = analyse(acc, sensor_height=1.0, settings={"length_factor": 1.1}).steps["step_length_m"]
    np.testing.assert_allclose(low, 0.9 * high)
    np.testing.assert_allclose(scaled, 1.1 * high)


@pytest.mark.parametrize("name", ["voisard", "felius_stroke"])
def test_quiet_samples_before_a_walk_change_neither_its_steps_nor_their_length(data, name):
    for trial in load(data, name)[:4]:
        whole, *cut = (analyse(trial.acc[k:]).steps for k in (0, 1, 7, 30))
        for steps in cut:
            assert len(steps) == len(whole)
            assert steps["step_length_m"].mean() == pytest.approx(whole["step_length_m"].mean(), rel=0.01)
