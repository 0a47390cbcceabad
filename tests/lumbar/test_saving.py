"""A result folder is whole or absent, and loads back to the last bit."""

import errno
import json
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import gaitcore
from gaitcore import InputError, simulate
from gaitcore.io import _csv
from gaitcore.lumbar import _store
from tests.lumbar.signals import analyse, assert_identical, still, walks_with_rests

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def old():
    return analyse(simulate.walk(12).acc)


@pytest.fixture(scope="module")
def new():
    return analyse(walks_with_rests(2), start=datetime(2026, 2, 28, 23, 59))


def visible(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


@pytest.mark.parametrize("steps_format", ["csv", "parquet"])
def test_a_result_loads_back_whole(old, new, steps_format, tmp_path, monkeypatch):
    monkeypatch.setattr(_csv, "_BATCH_ROWS", 9)
    pooled = gaitcore.analyze(
        [simulate.walk(9).recording, simulate.walk(8, start=datetime(2026, 1, 1)).recording], 1
    )
    for i, result in enumerate(
        [old, new, pooled, analyse(still(5)), analyse(simulate.walk().acc, sensor_height=None)]
    ):
        result.save(tmp_path / str(i), steps_format=steps_format)
        assert_identical(gaitcore.load(tmp_path / str(i)), result)


def test_other_programs_read_the_tables(new, tmp_path):
    new.save(tmp_path / "a")
    new.save(tmp_path / "b", steps_format="parquet")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "a" / "steps.csv"), new.steps, check_dtype=False)
    pd.testing.assert_frame_equal(
        pd.read_parquet(tmp_path / "b" / "steps.parquet"), new.steps, check_dtype=False
    )
    steady = pd.read_csv(tmp_path / "a" / "steady.csv", index_col="characteristic").rename_axis(None)
    assert steady.pop("steps").to_dict() == new.steady.attrs["steps"]
    pd.testing.assert_frame_equal(steady, new.steady)
    feet = pd.read_csv(tmp_path / "a" / "by_side.csv", index_col=["side", "characteristic"])
    pd.testing.assert_frame_equal(feet.loc["right"].rename_axis(None), new.by_side["right"])
    assert pd.read_csv(tmp_path / "a" / "days.csv")["date"].tolist() == ["2026-02-28", "2026-03-01"]


@pytest.mark.parametrize("name", ["result-v1-csv", "result-v1-parquet"])
def test_the_released_format_still_loads(name):
    result, manifest = gaitcore.load(SAMPLES / name), json.loads((SAMPLES / name / "result.json").read_text())
    assert len(result.steps) == result.macro["steps"] == 10
    assert result.steps["side"].tolist() == ["right", "left"] * 5
    assert result.days["date"].dt.strftime("%F").tolist() == ["2026-01-05"]
    assert (
        result.steady.attrs["steps"]["step_time_s"]
        == result.by_side.loc["step_time_s", ("right", "steps")]
        == 5
    )
    assert result.sources == []
    assert result.days["invalid_reason"].tolist() == ["part day"]
    waited = result.bouts["start_time"][0] - datetime(2026, 1, 5, 9)
    assert waited.total_seconds() == pytest.approx(result.bouts["start_s"][0], abs=0.001)
    for row, values in manifest["characteristics"].items():
        assert result.characteristics.loc[row].to_dict() == pytest.approx(values)


def test_version_2_still_loads():
    folder = SAMPLES / "result-v2"
    result, manifest = gaitcore.load(folder), json.loads((folder / "result.json").read_text())
    assert manifest["format_version"] == 2
    assert len(result.steps) == result.macro["steps"] > 10
    assert [source["name"] for source in result.sources] == ["synthetic.cwa"]
    assert result.parameters["timezone"] == "Europe/London"
    assert f"{result.bouts['start_time'][0]:%F %R}" == "2026-01-05 09:00"
    assert result.days["invalid_reason"].tolist() == ["part day"]
    assert "walking" in result.activities["activity"].tolist()
    for row, values in manifest["steady"].items():
        assert result.steady.loc[row, "variability"] == pytest.approx(values["variability"])


def test_version_1_gives_the_later_tables_empty_and_can_be_saved_again(new, tmp_path):
    result = gaitcore.load(SAMPLES / "result-v1-csv")
    for table in "activities", "turns", "transitions", "mobilised":
        assert getattr(result, table).empty
        assert list(getattr(result, table)) == list(getattr(new, table))
    result.save(tmp_path)
    assert_identical(gaitcore.load(tmp_path), result)


def test_saving_again_replaces_the_result_and_nothing_else(old, new, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    old.save(tmp_path, steps_format="parquet")
    new.save(tmp_path)
    names = {"notes.txt", "result.json", *(name for name in _store.FILES if name.endswith(".csv"))}
    assert {path.name for path in tmp_path.iterdir()} == names
    assert_identical(gaitcore.load(tmp_path), new)


@pytest.mark.parametrize("name", ["steps.csv", "result.json"])
def test_someone_elses_file_is_not_overwritten(old, name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        old.save(tmp_path)
    assert visible(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_full_disk_or_ctrl_c_leaves_things_as_they_were(old, new, error, tmp_path, monkeypatch):
    old.save(tmp_path / "out")
    before, write = sorted(tmp_path.rglob("*")), _store.write_columns

    def failing(path, *rest):
        write(path, *rest)
        if path.name == "days.csv":
            raise error

    monkeypatch.setattr(_store, "write_columns", failing)
    for name in "out", "fresh":
        with pytest.raises(type(error)):
            new.save(tmp_path / name)
    assert sorted(tmp_path.rglob("*")) == before
    assert_identical(gaitcore.load(tmp_path / "out"), old)


KILL_AT_EACH_STEP = """
import os, shutil, signal, sys
from pathlib import Path
import gaitcore

base = Path(sys.argv[1])
result = gaitcore.load(base / "new")
for step in range(100):
    out = base / f"killed-{step}"
    if (base / "old").exists():
        shutil.copytree(base / "old", out)
    if not os.fork():
        seen = []
        def die(event, _):
            if event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir"):
                seen.append(event)
                if len(seen) > step:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(die)
        result.save(out)
        os._exit(0)
    if os.wait()[1] == 0:
        print(step)
        break
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.parametrize("earlier", [False, True])
def test_a_kill_at_any_step_leaves_one_whole_result(old, new, earlier, tmp_path):
    new.save(tmp_path / "new")
    if earlier:
        old.save(tmp_path / "old")
    command = [sys.executable, "-c", KILL_AT_EACH_STEP, tmp_path]
    steps = int(subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout)
    assert steps >= 3
    for step in range(steps):
        out = tmp_path / f"killed-{step}"
        if earlier:
            loaded = gaitcore.load(out)
            assert_identical(loaded, old if len(loaded.steps) == len(old.steps) else new)
            assert any(visible(out).items() <= visible(tmp_path / name).items() for name in ("old", "new"))
        else:
            assert not out.exists()
        new.save(out)
        assert visible(out) == visible(tmp_path / "new")
    assert not list(tmp_path.rglob(".*"))


def test_damage_and_newer_formats_are_named(tmp_path):
    out = Path(shutil.copytree(SAMPLES / "result-v1-csv", tmp_path / "out"))
    (out / "steps.csv").write_bytes((out / "steps.csv").read_bytes()[:-200])
    with pytest.raises(InputError, match=r"steps\.csv: is missing or has changed"):
        gaitcore.load(out)
    (out / "result.json").write_text('{"format": "gaitcore-result", "format_version": 99}')
    with pytest.raises(InputError, match="upgrade gaitcore"):
        gaitcore.load(out)
    with pytest.raises(InputError, match="no readable result"):
        gaitcore.load(tmp_path)


def test_a_long_result_is_analysed_and_saved_while_python_shuts_down(tmp_path):
    script = f"""
import atexit, gaitcore, gaitcore.io._csv
gaitcore.io._csv._BATCH_ROWS = 10
walk = gaitcore.simulate.walk(50).recording
gaitcore.analyze(walk, 0.95)
atexit.register(lambda: gaitcore.analyze(walk, 0.95).save({str(tmp_path / "out")!r}))
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert len(gaitcore.load(tmp_path / "out").steps) == 50
