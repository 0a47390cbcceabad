"""The compiled stages against their definitions, each given the same input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from bench.accuracy.trials import load
from gaitcore import simulate
from gaitcore.lumbar.methods.adaptive import Settings, _fast, load_weights, reference
from gaitcore.lumbar.methods.adaptive._fast import _network
from gaitcore.lumbar.methods.adaptive.settings import TO_RIGHT, WALKING
from tests.lumbar.methods.adaptive.signals import ride
from tests.lumbar.signals import analyse, one_run, still

LAYERS, DEFAULTS = load_weights().layers, Settings()
FRAMES = np.random.default_rng(0).standard_normal((204, 7)).astype(np.float32)


def assert_near(found, expected, atol=1e-9):
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=atol, rtol=0)


def both(stage, *arguments):
    expected, found = (pd.DataFrame(getattr(stages, stage)(*arguments)) for stages in (reference, _fast))
    pd.testing.assert_frame_equal(found, expected, atol=1e-9, rtol=0, check_like=True)
    return expected


def every_stage(acc, fs, frame=None, chosen=DEFAULTS):
    ours, window = _fast.judge(one_run(acc, fs), chosen, frame, LAYERS), chosen.forward_blocks
    assert_near((ours.start_s, ours.samples), reference.to_grid(acc, fs))
    assert_near((ours.movement, ours.up, ours.level), reference.remove_gravity(ours.samples))
    assert_near([ours.guess], [reference.judge(one_run(acc, fs), chosen, frame, LAYERS).guess], 1e-4)
    assert_near(
        [ours.frames], [reference.to_body_frame(ours.movement, ours.level, ours.up, ours.guess)], 1e-5
    )
    feet, blocks = reference.run_network(ours.frames, LAYERS)
    assert_near([ours.blocks], [blocks], 1e-3)
    assert_near([ours.activity], [reference.find_activities(ours.blocks, chosen)])
    forward, _ = reference.found_forward(ours.blocks, ours.activity, ours.up, ours.guess, window)
    assert_near([ours.forward], [forward], 1e-6)
    both("list_activities", ours.blocks, ours.activity, ours.edges)
    if WALKING not in ours.activity:
        assert not ours.feet.any()
        return None
    assert_near([ours.feet], [feet], 1e-3)
    return both("find_steps", ours.feet, ours.blocks, ours.activity, ours.edges, chosen)


@settings(max_examples=25)
@given(
    cadence=st.floats(30, 160),
    fs=st.sampled_from([19.5, 25, 50, 74.9, 98.5, 256]),
    samples=st.integers(40, 3000),
    seed=st.integers(0, 1000),
)
def test_every_stage_matches_on_synthetic_walks_in_a_shaking_trunk(cadence, fs, samples, seed):
    acc = simulate.walk(16, cadence=cadence, variability=3 / cadence, rest=2, fs=fs, seed=seed).acc[:samples]
    acc = acc + ride((0.5, 3), (0.01,) * 3, seed=seed)[: len(acc)] - [1, 0, 0]
    every_stage(acc @ Rotation.random(random_state=seed).as_matrix(), fs)


@pytest.mark.parametrize("turns", range(3))
def test_every_stage_matches_with_stated_axes_right_or_wrong(turns):
    every_stage(simulate.walk(12, tilt=5).acc, 100, np.roll(np.eye(3), turns, axis=0))


def test_the_first_guess_at_forward_matches_and_so_does_the_last():
    acc = simulate.walk(12, variability=0.02).acc
    once, again = (Settings(forward_error_deg=limit) for limit in (180, 0))
    first, last = (_fast.judge(one_run(acc), chosen, None, LAYERS) for chosen in (once, again))
    assert_near([first.guess], [reference.first_forward(first.movement, first.up, once.forward_blocks)], 1e-7)
    assert not np.array_equal(first.guess, last.guess)
    every_stage(acc, 100, chosen=again)


@pytest.mark.parametrize("name", ["felius_stroke", "mobilised", "daily/sisfall"])
def test_every_stage_matches_on_real_recordings(data, name):
    trial = load(data, name)[1]
    assert len(every_stage(np.ascontiguousarray(trial.acc), trial.fs)["bout"]) >= 4


@settings(max_examples=60)
@given(
    n=st.integers(1, 150),
    seed=st.integers(0, 1000),
    chosen=st.builds(
        Settings,
        event_cost=st.floats(0, 3),
        same_foot_cost=st.floats(0, 6),
        timing_s=st.floats(0, 1),
        near_s=st.floats(0, 1),
        max_pause_s=st.floats(0.5, 1),
        min_steps=st.integers(2, 5),
    ),
)
def test_the_decoding_matches_on_any_odds(n, seed, chosen):
    rng = np.random.default_rng(seed)
    feet, blocks = (np.float32(3 * rng.standard_normal(shape)) for shape in [(4 * n, 2), (n, 8)])
    activity, edges = (
        reference.find_activities(blocks, chosen),
        np.unique([0, *rng.integers(n, size=seed % 4), n]),
    )
    both("list_activities", blocks, activity, edges)
    both("find_steps", feet, blocks, activity, edges, chosen)


@pytest.mark.parametrize("stages", [reference, _fast])
def test_no_bit_of_a_run_depends_on_the_others_in_its_batch(stages):
    signals = (simulate.walk(40).acc, 100), (still(2), 100), (simulate.walk(9, fs=30, rest=0).acc, 30)
    runs = [one_run(*signal)[0] for signal in signals]
    together = stages.judge(runs, DEFAULTS, None, LAYERS)
    apart = [stages.judge([run], DEFAULTS, None, LAYERS) for run in runs]
    assert np.diff(together.edges).tolist() == [len(one.up) for one in apart]
    for name in together._fields[1:]:
        np.testing.assert_array_equal(
            getattr(together, name), np.concatenate([getattr(one, name) for one in apart])
        )


def test_the_reference_backend_gives_the_same_result():
    walk = simulate.walk(30, asymmetry=0.1, variability=0.02, tilt=20)
    ours, defined = (analyse(walk.acc, gyro=walk.gyro, backend=name) for name in ("cython", "reference"))
    assert len(ours.steps) >= 30
    pd.testing.assert_frame_equal(ours.steps, defined.steps, atol=1e-3)
    pd.testing.assert_frame_equal(ours.activities, defined.activities, atol=1e-4)


def test_no_bit_of_the_network_depends_on_the_vector_level(monkeypatch):
    arguments = one_run(simulate.walk(12).acc), DEFAULTS, None, LAYERS
    usual, level = _fast.judge(*arguments), _network.vector_level()
    for lower in {"avx512": ["avx2", "scalar"]}.get(level, ["scalar"]):
        monkeypatch.setattr(_network, "vector_level", lambda lower=lower: lower)
        for a, b in zip(_fast.judge(*arguments), usual, strict=True):
            np.testing.assert_array_equal(a, b)


def test_the_network_treats_left_and_right_alike():
    feet, blocks = reference.run_network(FRAMES.astype(float), LAYERS)
    mirrored_feet, mirrored = reference.run_network(FRAMES * [1.0, -1, 1, 1, -1, 1, 1], LAYERS)
    mirrored[:, TO_RIGHT] *= -1
    np.testing.assert_allclose(mirrored_feet[:, ::-1], feet, atol=1e-9)
    np.testing.assert_allclose(mirrored, blocks, atol=1e-9)


def test_the_compiled_network_does_not_rest_on_that_likeness():
    rng = np.random.default_rng(0)
    uneven = {name: np.float32(w + 0.01 * rng.standard_normal(w.shape)) for name, w in LAYERS.items()}
    ours = _fast.judge(one_run(simulate.walk(12).acc), DEFAULTS, None, uneven)
    assert_near((ours.feet, ours.blocks), reference.run_network(ours.frames, uneven), 1e-3)


def test_the_best_path_pays_for_each_change():
    scores = np.array([[3.0, 0], [0, 1], [3, 0], [0, 3], [0, 3]])
    assert reference._events.best_path(scores, 1 - np.eye(2)).tolist() == [0, 0, 0, 1, 1]
    assert reference._events.best_path(scores, np.zeros((2, 2))).tolist() == [0, 1, 0, 1, 1]
