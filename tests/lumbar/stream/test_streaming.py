"""Chunks, threads, parts, gaps and clocks leave the result as it should be."""

from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np
import pytest

import gaitcore
from gaitcore import simulate
from gaitcore.io.devices import _cwa_blocks, write_cwa
from gaitcore.lumbar.methods import Walks, concatenate, mccamley
from gaitcore.lumbar.methods._walks import no_walks
from gaitcore.lumbar.stream import _stream
from gaitcore.lumbar.stream._stitch import stitch
from gaitcore.recording import ArraySource, Recording
from tests.lumbar.signals import METHODS, analyse, assert_identical, one_run, still, walks_with_rests

SHORT_PARTS = {"part_s": 60}


@pytest.mark.parametrize("method", METHODS)
def test_nothing_depends_on_chunk_size_or_threads(method, monkeypatch):
    acc = np.concatenate([walks_with_rests(3, fs=49.3), simulate.walk(400, fs=49.3, variability=0.02).acc])
    acc += np.linspace(0, 0.05, len(acc))[:, None]  # a slow trend
    acc[1000:1040] = acc[:3] = acc[-5:] = np.nan
    acc[500:9000:700, 1], acc[3000:9000:1111] = 2.5, 0
    run = partial(
        analyse, acc, fs=49.3, start=datetime(2026, 3, 1, 23, 55), method=method, settings=SHORT_PARTS
    )
    whole = run(workers=1)
    assert whole.days["steps"].gt(100).tolist() == [True, True]
    for size, workers in (7, 1), (49, 2), (1000, 3), (4099, 8), (len(acc) - 1, 2):
        monkeypatch.setattr(_stream, "CHUNK_SAMPLES", size)
        assert_identical(run(workers=workers), whole)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_unbroken_walking_is_one_bout_with_each_step_once(method, seed):
    walk = simulate.walk(700, variability=0.02, fs=50, seed=seed)
    in_one_part = analyse(walk.acc, fs=50, method=method)
    result = analyse(walk.acc, fs=50, method=method, settings=SHORT_PARTS)
    assert len(result.bouts) == 1
    assert result.bouts["duration_s"][0] == pytest.approx(np.ptp(walk.ic_s), abs=1)
    assert result.steps["side"].tolist() == walk.side.tolist()
    np.testing.assert_allclose(result.steps["ic_s"], in_one_part.steps["ic_s"], atol=0.021)  # one sample
    assert result.steps["step_length_m"].isna().sum() == 1


@pytest.mark.parametrize("method", METHODS)
def test_bouts_that_end_near_a_seam_keep_their_steps(method):
    for steps in range(136, 150, 2):  # the first seam is at about 82 s
        first, second = simulate.walk(steps, fs=50, rest=2), simulate.walk(100, fs=50, rest=2)
        acc = np.concatenate([still(5, 50), first.acc, second.acc])
        assert analyse(acc, fs=50, method=method, settings=SHORT_PARTS).bouts["steps"].tolist() == [
            steps,
            100,
        ]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("filler", [np.inf, 0, -9999])
def test_no_step_spans_a_gap(method, filler):
    acc = simulate.walk(80).acc
    acc[2500:2560] = filler
    result = analyse(acc, method=method)
    assert len(result.bouts) == 2
    assert result.steps["step_time_s"].max() < 0.7
    assert result.quality["gap_s"] == pytest.approx(0.6)


@pytest.mark.parametrize("seen_by", [0, 1])
def test_a_bout_that_only_one_part_sees_leaves_no_scrap(seen_by):
    parts = [no_walks(), no_walks()]
    parts[seen_by] = mccamley.find_walks(one_run(simulate.walk(8).acc), mccamley.Settings())[0]
    for seam_s in np.arange(5, 10, 0.3):
        assert sum(len(part.steps["bout"]) for part in stitch(*parts, seam_s, 4)[:2]) in (0, 8)


def bouts_at(*contacts):
    steps = {
        "ic_s": np.concatenate(contacts),
        "bout": np.repeat(range(len(contacts)), list(map(len, contacts))),
    }
    bouts = {"start_s": np.array([at[0] for at in contacts]), "end_s": np.array([at[-1] for at in contacts])}
    return Walks(steps, bouts | {name: np.ones((len(contacts), 3)) for name in ("up", "forward")})


@pytest.mark.parametrize("min_contacts", [4, 20])
def test_a_bout_that_one_seam_joins_and_the_next_cuts_keeps_its_own_contacts(min_contacts):
    slow, quick = np.arange(44.0, 150, 4), np.arange(160.0, 190)
    first, second, carried = stitch(bouts_at(slow[:9]), bouts_at(slow[:23]), 60, min_contacts)
    second, third, _ = stitch(second, bouts_at(quick), 115, min_contacts, carried)
    steps, bouts = concatenate([first, second, third])
    assert steps["ic_s"].tolist() == [*slow[:18], *quick]
    assert steps["bout"].tolist() == [0] * 18 + [1] * 30
    assert (bouts["start_s"].tolist(), bouts["end_s"].tolist()) == ([44, 160], [112, 189])


@pytest.mark.filterwarnings("ignore::gaitcore.GaitcoreWarning")
@pytest.mark.parametrize(("fs", "size"), [(100, 1), (100, 700), (100, 10**6), (400, 5000)])
def test_an_ax3s_counts_give_what_the_same_samples_give_in_g(fs, size, tmp_path, monkeypatch):
    acc = np.concatenate(
        [walks_with_rests(2, fs), still(1900 if size > 1 else 1, fs), walks_with_rests(1, fs)]
    )
    for first in range(9 * fs, 19 * fs, fs + 17):  # dropouts, of which some cross a chunk's edge
        acc[first : first + fs // 3] = acc[first]
    acc[30 * fs], acc[35 * fs : 36 * fs], acc[40 * fs : 42 * fs, 1] = 0, 0, -8
    write_cwa(tmp_path / "a.cwa", [acc], fs, datetime(2026, 3, 1))
    recording = gaitcore.read(tmp_path / "a.cwa")
    monkeypatch.setattr(_stream, "CHUNK_SAMPLES", size)
    from_counts = gaitcore.analyze(recording, 0.95)
    assert from_counts.quality["held_rows"] > 2 * fs
    assert from_counts.quality["clipped_samples"] > 0
    counts = _cwa_blocks.counts
    monkeypatch.setattr(_cwa_blocks, "counts", lambda *given: np.ascontiguousarray(counts(*given) / 256))
    assert_identical(gaitcore.analyze(recording, 0.95), from_counts)


def timed(acc, time_s):
    header = replace(Recording.from_arrays(acc)._header, fs=1 / np.diff(time_s).mean(), gap_after_s=0.1)
    return Recording(ArraySource(header, acc, None, time_s - time_s[0]))


@pytest.mark.parametrize("method", METHODS)
def test_uneven_sampling_is_resampled(method):
    walk = simulate.walk(60, fs=1000, noise=0)
    # The rate halves half-way, and jitters throughout.
    jitter = np.random.default_rng(0).integers(-3, 4, 3000)
    rows = np.cumsum(np.where(np.arange(3000) < 2000, 10, 20) + jitter)
    rows = np.r_[0, rows[rows < len(walk.acc)]]
    uneven = gaitcore.analyze(timed(walk.acc[rows], rows / 1000), 0.95, method=method)
    even = analyse(walk.acc[::10], method=method)
    np.testing.assert_allclose(uneven.steps["ic_s"], even.steps["ic_s"], atol=0.02)
    np.testing.assert_allclose(
        uneven.steps["step_length_m"][2:-3], even.steps["step_length_m"][2:-3], rtol=0.04
    )


def test_contacts_follow_a_wandering_clock():
    walk = simulate.walk(200)
    steady = np.arange(len(walk.acc)) / 100
    clock = steady + 0.5 * np.sin(steady / 20)
    found = gaitcore.analyze(timed(walk.acc, clock), 0.95).steps["ic_s"]
    np.testing.assert_allclose(found, np.interp(analyse(walk.acc).steps["ic_s"], steady, clock), atol=0.011)


def test_a_stretch_that_fails_costs_no_other(monkeypatch):
    find_walks = mccamley.find_walks

    def fussy(runs, *rest):
        if any(len(run.acc) < 2600 for run in runs):
            raise FloatingPointError("made to fail")
        return find_walks(runs, *rest)

    monkeypatch.setattr(mccamley, "find_walks", fussy)
    with pytest.warns(gaitcore.GaitcoreWarning, match="could not analyse .* made to fail"):
        result = gaitcore.analyze(Recording.from_arrays(walks_with_rests(3)), 0.95, method="mccamley")
    assert result.bouts["steps"].tolist() == [40, 50]
    assert result.quality["failed_stretches"] == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fill", [0.0, np.nan])
def test_a_dead_gyroscope_counts_as_none(method, fill):
    acc = simulate.walk(20).acc
    assert analyse(acc, gyro=np.full_like(acc, fill), method=method).steps.equals(
        analyse(acc, method=method).steps
    )


def test_progress_rises_to_one(monkeypatch):
    monkeypatch.setattr(_stream, "CHUNK_SAMPLES", 500)
    seen = []
    gaitcore.analyze([simulate.walk(n).recording for n in (10, 11)], 0.95, progress=seen.append)
    assert len(seen) > 4
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize("seconds", [100, 30_000])
def test_the_outline_is_small_and_holds_the_extremes_of_each_slot(seconds):
    acc = still(seconds, 20)
    acc[1234] = 3, 4, 0
    acc[400:800] = np.nan
    outline = analyse(acc, 20)._contents.outline
    assert 1024 <= seconds / (outline["end_s"][0] - outline["start_s"][0]) <= 2048
    assert not np.any((outline["start_s"] >= 20) & (outline["end_s"] <= 40))
    shown = outline["highest_g" if seconds == 100 else "movement_g"]
    assert outline["start_s"][shown.argmax()] <= 1234 / 20 < outline["end_s"][shown.argmax()]
    assert shown.max() == pytest.approx(5 if seconds == 100 else acc[1200:1400, 1].std(), abs=1e-4)
