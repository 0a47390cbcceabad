"""Axivity AX3 and AX6 files. The header only records what was asked for, so it gives just the firmware."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore._errors import InputError, warn
from gaitcore.io._options import Options
from gaitcore.io.containers import Bytes, Stored
from gaitcore.io.devices import _cwa_blocks
from gaitcore.recording import (
    GAP_PERIODS,
    Chunk,
    Floats,
    Header,
    Piece,
    check_stretches,
    in_g,
    lay_out,
    misdated,
    report_damage,
)

BLOCK = 512
TICKS = 32768  # in a second
EPOCH = datetime(2000, 1, 1)
_DATA_MAGIC = b"AX\xfc\x01"
_USUAL_HEADER, _LONGEST_HEADER = 1024, 129 * BLOCK
_SCAN_BYTES = 1 << 21  # stays in the cache between the read and the check
_MARGIN_BLOCKS = 4  # read on either side of a piece for their anchors; widened when that is too few
_AX6 = 0x64

Runs = NDArray[Any]  # of dtype _cwa_blocks.RUN


def is_cwa(head: bytes) -> bool:
    """Whether a file that begins with `head` is an Axivity file."""
    return _data_offset(head) is not None


def _data_offset(head: bytes) -> int | None:
    """Where the blocks start, or None if `head` is not the start of an Axivity file."""
    if head.startswith(b"MD"):
        offset = -(-(4 + int.from_bytes(head[2:4], "little")) // BLOCK) * BLOCK
        if head.startswith(_DATA_MAGIC, offset):
            return offset
    if head.startswith(b"MD\xfc\x03") or head.startswith(_DATA_MAGIC, _USUAL_HEADER):
        return _USUAL_HEADER  # either the header or the first block may be damaged
    return None


def _fetch(
    stored: Stored, offset: int, run: np.void, first: int, stop: int, origin_s: float
) -> tuple[Floats, Bytes]:
    """The times and the bytes of some blocks of a run, whose first anchor is at `origin_s`."""
    begin, blocks, tick = int(run["block"]), int(run["blocks"]), int(run["first"]["tick"])
    margin, time_s = _MARGIN_BLOCKS, None
    while time_s is None:  # it ends at the latest when the whole run is in view
        low, high = max(0, first - margin), min(blocks, stop + margin)
        data = stored.read(offset + (begin + low) * BLOCK, (high - low) * BLOCK)
        time_s = _cwa_blocks.times(data, first - low, stop - low, low == 0, high == blocks, tick, origin_s)
        margin *= 4
    return time_s, data[(first - low) * BLOCK : (stop - low) * BLOCK]


@dataclass(frozen=True)
class CwaSource:
    """An indexed file, from which any piece can be decoded on its own."""

    header: Header
    stored: Stored
    offset: int  # of the first block
    runs: Runs
    origin_s: Floats  # the time of each run's first anchor
    swapped: NDArray[np.int64]  # how many samples open each run with the two sensors in each other's place
    findings: Mapping[str, Any]

    def pieces(self, size: int) -> Iterator[Piece]:
        total, done = int(self.runs["blocks"].sum()), 0
        for index, run in enumerate(self.runs):
            blocks, step = int(run["blocks"]), max(1, size // _cwa_blocks.capacity(run["layout"]))
            for first in range(0, blocks, step):
                stop = min(first + step, blocks)
                yield Piece(partial(self._load, index, first, stop), (done + stop) / total)
            done += blocks

    def _load(self, index: int, first: int, stop: int) -> Chunk:
        run = self.runs[index]
        time_s, data = _fetch(self.stored, self.offset, run, first, stop, self.origin_s[index])
        before = first * _cwa_blocks.capacity(run["layout"])
        if self.swapped[index] > before:
            data = _swap(data, run["layout"], self.swapped[index] - before)
        if run["layout"] == _cwa_blocks.PACKED_LAYOUT:
            chunk = Chunk(time_s, _cwa_blocks.counts(data, len(time_s)))
        else:
            chunk = Chunk(time_s, *_cwa_blocks.samples(data, len(time_s), self.header.has_gyro))
        # The hole of an overflow is somewhere before the first anchor, so only later times are sure.
        if run["after_loss"] and (unsure := run["first"]["sample"] - before) > 0:
            chunk = in_g(chunk)
            chunk.acc[:unsure] = np.nan
        return chunk


def _swap(data: Bytes, layout: int, count: int) -> Bytes:
    """Blocks with the first two triples of their first `count` samples exchanged."""
    words = data.view("<i2").reshape(-1, BLOCK // 2).copy()
    payload = words[:, 15 : 15 + _cwa_blocks.capacity(layout) * (layout >> 4)]
    rows = payload.reshape(-1, layout >> 4)
    rows[:count, :6] = rows[:count, [3, 4, 5, 0, 1, 2]]
    payload[:] = rows.reshape(payload.shape)
    return words.view(np.uint8).ravel()


def _swapped(stored: Stored, offset: int, runs: Runs) -> NDArray[np.int64]:
    """Before firmware 56, an AX6 opens a recording with gyroscope and accelerometer exchanged.

    The counts are from Open Movement's notes on that release, which do not say whether it recurs when
    logging resumes. There, the accelerometer is whichever of the two measures gravity.
    """
    head, swapped = stored.read(0, 42).tobytes(), np.zeros(len(runs), np.int64)
    if not (head.startswith(b"MD") and head[4] == _AX6 and 0 < head[41] < 56):
        return swapped
    count = 128 if head[41] < 54 else 1024
    for index in np.flatnonzero(
        (runs["layout"] >> 4 >= 6) & ((runs["block"] < count) | (runs["resumed"] > 0))
    ):
        run = runs[index]
        capacity = _cwa_blocks.capacity(run["layout"])
        if run["resumed"] and index:
            data = stored.read(offset + int(run["block"]) * BLOCK, min(run["blocks"], 3) * BLOCK)
            rows = min(run["samples"], 3 * capacity)
            as_stored, exchanged = (
                np.median(abs(np.linalg.norm(_cwa_blocks.samples(blocks, rows, False)[0], axis=1) - 1))
                for blocks in (data, _swap(data, run["layout"], rows))
            )
            swapped[index] = count * (exchanged < as_stored)
        else:
            swapped[index] = count - max(run["sequence"], run["block"]) * capacity
    return swapped


def open_cwa(stored: Stored, options: Options) -> CwaSource:
    """Check every block, and measure the rate from the block times."""
    options.allow_only(name=stored.name, what="an Axivity file, which states its own layout and times")
    offset = _data_offset(stored.read(0, _LONGEST_HEADER + BLOCK).tobytes()) or _USUAL_HEADER
    count, spare = divmod(max(0, stored.size - offset), BLOCK)
    runs = _scan(stored, offset)
    if not len(runs):
        raise _no_samples(stored, offset, count)
    check_stretches(stored.name, len(runs))
    anchor_s = runs["first"]["tick"] / TICKS
    head_s, tail_s = _ends(stored, offset, runs)
    first_s, last_s = anchor_s + head_s, anchor_s + tail_s
    kept = ~misdated(first_s, last_s, single=runs["blocks"] == 1)
    runs, head_s, first_s, last_s = runs[kept], head_s[kept], first_s[kept], last_s[kept]
    timeline = lay_out(first_s, last_s, 1 / _nominal_hz(runs), stored.name)
    found = report_damage(
        stored.name,
        bad=count - int(runs["blocks"].sum()),
        block="block",
        cut_off=spare > 0 or stored.cut_off,
        set_back=timeline.set_back,
    )
    if losses := int(runs["after_loss"].sum()):
        warn(
            f"{stored.name}: overflows of the device's buffer lost samples {losses} time{'s' * (losses > 1)}"
        )
    header = _describe(runs, EPOCH + timedelta(seconds=first_s[0]), stored.name)
    return CwaSource(
        header, stored, offset, runs, timeline.start_s - head_s, _swapped(stored, offset, runs), found
    )


def _scan(stored: Stored, offset: int) -> Runs:
    scanner = _cwa_blocks.Scanner()
    parts = (scanner.feed(stored.read(at, _SCAN_BYTES)) for at in range(offset, stored.size, _SCAN_BYTES))
    return np.concatenate([*filter(len, parts), scanner.finish()])


def _no_samples(stored: Stored, offset: int, blocks: int) -> InputError:
    block = stored.read(offset, BLOCK).tobytes()
    if not blocks:
        cause = "has a header but no samples; check that the device recorded, and download it again"
    elif block.startswith(_DATA_MAGIC) and block[24] == 0:
        cause = "is in the layout of a prototype; export it to CSV with OmGui"
    else:
        cause = f"has no intact block among its {blocks}; download it from the device again"
    return InputError(f"{stored.name}: this Axivity file {cause}")


def _nominal_hz(runs: Runs) -> Floats:
    return 3200 / 2.0 ** (15 - (runs["rate_code"] & 15))


def _period_s(runs: Runs, earlier: str, later: str) -> Floats:
    """The time between samples from one anchor to another, or the nominal one if they are the same."""
    samples = runs[later]["sample"] - runs[earlier]["sample"]
    seconds = (runs[later]["tick"] - runs[earlier]["tick"]) / TICKS
    return np.divide(seconds, samples, out=1 / _nominal_hz(runs), where=samples > 0)


def _ends(stored: Stored, offset: int, runs: Runs) -> tuple[Floats, Floats]:
    """The time of each run's first and last sample, from its first anchor."""
    head_s = -runs["first"]["sample"] * _period_s(runs, "first", "second")
    tail_s = (runs["samples"] - 1 - runs["last"]["sample"]) * _period_s(runs, "penultimate", "last")
    tail_s += (runs["last"]["tick"] - runs["first"]["tick"]) / TICKS
    # Where anchors lie well outside their blocks, an end falls between two that the index does not hold.
    for index in np.flatnonzero((runs["second"]["sample"] <= 0) & (runs["blocks"] > 2)):
        head_s[index] = _fetch(stored, offset, runs[index], 0, 1, 0.0)[0][0]
    for index in np.flatnonzero((runs["penultimate"]["sample"] >= runs["samples"]) & (runs["blocks"] > 2)):
        count = int(runs[index]["blocks"])
        tail_s[index] = _fetch(stored, offset, runs[index], count - 1, count, 0.0)[0][-1]
    return head_s, tail_s


def _describe(runs: Runs, start: datetime, name: str) -> Header:
    """If the settings changed part-way, the rate and range are those under which most samples were taken."""
    code = int(np.bincount(runs["rate_code"], runs["samples"]).argmax())
    usual = runs[runs["rate_code"] == code]
    nominal = float(_nominal_hz(usual)[0])
    seconds = int((usual["last"]["tick"] - usual["first"]["tick"]).sum()) / TICKS
    fs = int((usual["last"]["sample"] - usual["first"]["sample"]).sum()) / seconds if seconds else nominal
    with_gyro = runs["layout"] >> 4 >= 6
    if len(usual) < len(runs):
        warn(f"{name}: the rate or range changes part-way; most samples are at {nominal:g} Hz")
    if with_gyro.any() and not with_gyro.all():
        warn(f"{name}: the gyroscope was on for only part of the recording, so it is left out")
    return Header(
        format="cwa",
        fs=fs,
        gap_after_s=GAP_PERIODS / float(_nominal_hz(runs).min()),
        has_gyro=bool(with_gyro.all()),
        start=start,
        nominal_fs=nominal,
        range_g=float(16 >> (code >> 6)),
        in_counts=bool(np.all(runs["layout"] == _cwa_blocks.PACKED_LAYOUT)),
        name=name,
    )
