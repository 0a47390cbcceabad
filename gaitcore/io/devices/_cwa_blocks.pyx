# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Check, index and decode the 512-byte blocks of an Axivity file.

Each block holds an anchor: "sample k was taken at time T". A run is a stretch of good blocks whose anchors
agree. Only runs are indexed, so memory does not grow with the file: the anchors are read again with the
samples. That works because, inside a run, whether an anchor counts depends only on the block before it.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

from gaitcore._wide cimport wide


cdef enum:
    BLOCK = 512
    SAMPLES_AT = 30
    TICKS = 32768  # in a second
    PACKED = 0x30
    DATA_MAGIC = 0x01FC5841  # "AX", then a length of 508
    RESUMED = 0x01  # events
    OVERFLOWED = 0x30  # the sensor's buffer or the firmware's
    WAITING = 256  # samples: an overflow is flagged this far ahead of the hole that it leaves

cdef double MAX_SLIP_S = 1.0  # how far an anchor may be from where the one before predicts it
cdef double MAX_SLIP_SHARE = 0.1  # or this share of the interval, as blocks last 19 s at the lowest rate
cdef double MAX_RATE_FACTOR = 10.0  # no interval is stretched or squeezed by more, so times rise strictly

ctypedef struct Anchor:
    int64_t sample
    int64_t tick  # since 2000-01-01; negative for an impossible date

ctypedef struct Run:
    int64_t block
    int64_t blocks
    int64_t samples
    int64_t rate_code
    int64_t layout
    int64_t sequence  # of the first block
    int64_t resumed  # whether logging starts anew here
    int64_t after_loss  # whether it follows the hole of an overflow
    Anchor first, second, penultimate, last

_ANCHOR = [("sample", "i8"), ("tick", "i8")]
PACKED_LAYOUT = PACKED
RUN = np.dtype(
    [(name, "i8") for name in ("block", "blocks", "samples", "rate_code", "layout")]
    + [(name, "i8") for name in ("sequence", "resumed", "after_loss")]
    + [(name, _ANCHOR) for name in ("first", "second", "penultimate", "last")]
)


# Fields are little-endian, like every supported machine; on any other, no block passes the magic.
cdef inline uint16_t u16(const uint8_t *at) noexcept nogil:
    cdef uint16_t value
    memcpy(&value, at, 2)
    return value


cdef inline uint32_t u32(const uint8_t *at) noexcept nogil:
    cdef uint32_t value
    memcpy(&value, at, 4)
    return value


cpdef int capacity(int layout) noexcept nogil:
    """The samples in a full block, or 0 for an unknown layout."""
    if layout == PACKED:
        return 120
    if layout == 0x32 or layout == 0x62 or layout == 0x92:
        return 240 // (layout >> 4)
    return 0


cdef inline double nominal_hz(int rate_code) noexcept nogil:
    return 3200.0 / (1 << (15 - (rate_code & 15)))


cdef int[13] DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365]


cdef inline int64_t seconds_since_2000(uint32_t packed) noexcept nogil:
    """Return -1 for an impossible date. Years end at 2063, so every fourth is a leap year."""
    cdef int year = packed >> 26, month = (packed >> 22) & 15, day = (packed >> 17) & 31
    cdef int hour = (packed >> 12) & 31, minute = (packed >> 6) & 63, second = packed & 63
    cdef bint leap = year % 4 == 0
    if not 1 <= month <= 12 or hour > 23 or minute > 59 or second > 59:
        return -1
    if not 1 <= day <= DAYS_BEFORE[month] - DAYS_BEFORE[month - 1] + (leap and month == 2):
        return -1
    cdef int64_t days = 365 * year + (year + 3) // 4 + DAYS_BEFORE[month - 1] + (leap and month > 2) + day - 1
    return ((days * 24 + hour) * 60 + minute) * 60 + second


cdef inline Anchor read_anchor(const uint8_t *block, int64_t first_sample) noexcept nogil:
    cdef int64_t fraction = u16(block + 4) & 0x7FFF if u16(block + 4) & 0x8000 else 0
    cdef int64_t whole_hz = 3200 >> (15 - (block[24] & 15))
    cdef Anchor anchor
    # The firmware moves the offset back to the whole second for old readers; this moves it forward again.
    anchor.sample = first_sample + <int16_t>u16(block + 26) + fraction * whole_hz // TICKS
    anchor.tick = seconds_since_2000(u32(block + 14)) * TICKS + fraction
    return anchor


cdef inline bint is_intact(const uint8_t *block) noexcept nogil:
    cdef uint16_t total = 0
    cdef Py_ssize_t word
    for word in range(BLOCK // 2):
        total += u16(block + 2 * word)
    return total == 0 and u32(block) == DATA_MAGIC


cdef inline bint is_good(const uint8_t *block) noexcept nogil:
    return is_intact(block) and block[24] != 0 and 0 < u16(block + 28) <= capacity(block[25])


cdef inline bint agrees(Anchor last, Anchor anchor, double hz) noexcept nogil:
    cdef double expected = (anchor.sample - last.sample) / hz
    cdef double elapsed = (anchor.tick - last.tick) / <double>TICKS
    if fabs(elapsed - expected) > max(MAX_SLIP_S, MAX_SLIP_SHARE * expected):
        return False
    # Without fractions, the blocks of one second repeat its anchor.
    return elapsed == 0 or 0 < expected / MAX_RATE_FACTOR <= elapsed <= expected * MAX_RATE_FACTOR


cdef bint is_late(const Run *run, Anchor anchor, double hz) noexcept nogil:
    """Whether an anchor comes later than the run's own rate and the rounding of anchors can explain."""
    cdef int64_t measured = run.last.sample - run.first.sample
    cdef double ticks = run.last.tick - run.first.tick
    cdef double period = ticks / measured if measured else 1.03 * TICKS / hz
    return anchor.tick - run.last.tick > (anchor.sample - run.last.sample + 2) * period


@cython.final
cdef class Scanner:
    """Cut a file's blocks, fed in order, into runs."""

    cdef Run run
    cdef int64_t position, suspect_until  # blocks
    cdef uint32_t session, sequence

    def feed(self, const uint8_t[::1] data):
        """Take whole blocks, and return the runs that they bring to an end."""
        cdef Py_ssize_t index, blocks = data.shape[0] // BLOCK, ended = 0
        runs = np.empty(blocks + 1, RUN)
        cdef uint8_t[::1] room = runs.view(np.uint8)
        with nogil:
            for index in range(blocks):  # each block ends at most one run
                ended += self.take(&data[index * BLOCK], <Run *>&room[0] + ended)
        return runs[:ended].copy()

    def finish(self):
        """Return the last run, if one is open."""
        return self.feed(bytes(BLOCK))

    cdef bint take(self, const uint8_t *block, Run *ended) noexcept nogil:
        cdef Anchor anchor = read_anchor(block, self.run.samples if self.run.blocks else 0)
        cdef bint good = is_good(block) and anchor.tick >= 0
        cdef bint goes_on = good and self.run.blocks > 0 and self.continues(block, anchor), lost = False
        if good and block[22] & OVERFLOWED:
            self.suspect_until = self.position + 2 + WAITING // capacity(block[25])
        if good and self.run.blocks > 0 and self.position < self.suspect_until:
            lost = is_late(&self.run, anchor, nominal_hz(block[24]))
        cdef bint ends = self.run.blocks > 0 and (lost or not goes_on)
        if ends:
            ended[0] = self.run
            self.run.blocks, anchor = 0, read_anchor(block, 0)
        if good:
            self.append(block, anchor, lost)
        self.position += 1
        return ends

    cdef bint continues(self, const uint8_t *block, Anchor anchor) noexcept nogil:
        return (
            u32(block + 6) == self.session
            and u32(block + 10) == <uint32_t>(self.sequence + 1)
            and not block[22] & RESUMED
            and block[24] == self.run.rate_code
            and block[25] == self.run.layout
            and agrees(self.run.last, anchor, nominal_hz(block[24]))
        )

    cdef void append(self, const uint8_t *block, Anchor anchor, bint after_loss) noexcept nogil:
        cdef Run *run = &self.run
        if run.blocks == 0:
            run.block, run.samples, run.rate_code, run.layout = self.position, 0, block[24], block[25]
            run.sequence, run.resumed, run.after_loss = u32(block + 10), block[22] & RESUMED, after_loss
            run.first = run.second = run.penultimate = run.last = anchor
        elif anchor.tick != run.last.tick:
            if run.second.tick == run.first.tick:
                run.second = anchor
            run.penultimate = run.last
            run.last = anchor
        run.blocks += 1
        run.samples += u16(block + 28)
        self.session, self.sequence = u32(block + 6), u32(block + 10)


def times(
    const uint8_t[::1] data, Py_ssize_t first, Py_ssize_t stop, bint opens_run, bint closes_run,
    int64_t origin_tick, double origin_s,
):
    """Return the times of the samples in blocks `first` to `stop` of `data`, which is part of one run.

    `origin_tick` is at `origin_s`. The result is None if more blocks are needed on either side.
    """
    cdef Py_ssize_t index, blocks = data.shape[0] // BLOCK, found = 0
    if not 0 <= first < stop <= blocks:
        raise ValueError("no such blocks")
    cdef int64_t[:, ::1] room = np.empty((blocks, 2), np.int64)
    cdef Anchor *anchors = <Anchor *>&room[0, 0]
    cdef int64_t sample = 0, begin = 0, end = 0, previous_tick = 0
    cdef bint is_new
    for index in range(blocks):
        anchors[found] = read_anchor(&data[index * BLOCK], sample)
        if index == first:
            begin = sample
        sample += min(u16(&data[index * BLOCK + 28]), capacity(data[index * BLOCK + 25]))
        if index == stop - 1:
            end = sample
        # The first block may repeat the anchor of one that is not here.
        is_new = opens_run if index == 0 else anchors[found].tick != previous_tick
        previous_tick, found = anchors[found].tick, found + is_new
    if not (opens_run and closes_run):
        if found < 2 or not (opens_run or anchors[0].sample <= begin):
            return None
        if not (closes_run or anchors[found - 1].sample >= end):
            return None
    result = np.empty(end - begin)
    cdef double[::1] out = result
    if end > begin:
        with nogil:
            interpolate(anchors, found, begin, end, nominal_hz(data[24]), origin_tick, origin_s, &out[0])
    return result


cdef wide interpolate(
    const Anchor *anchors, Py_ssize_t found, int64_t begin, int64_t end, double hz,
    int64_t origin_tick, double origin_s, double *out,
) noexcept nogil:
    """Each time depends only on the two anchors around it, so never on how the run was cut into pieces."""
    cdef Py_ssize_t index
    cdef int64_t sample = begin, stop
    cdef int32_t step, offset
    cdef double base, period = 1 / hz
    for index in range(max(found - 1, 1)):
        stop = end if index + 2 >= found else min(end, anchors[index + 1].sample)
        if stop <= sample:
            continue
        if found > 1:
            period = (anchors[index + 1].tick - anchors[index].tick) / <double>TICKS
            period /= anchors[index + 1].sample - anchors[index].sample
        base = (anchors[index].tick - origin_tick) / <double>TICKS
        offset = <int32_t>(sample - anchors[index].sample)
        for step in range(<int32_t>(stop - sample)):
            out[step] = (base + (offset + step) * period) + origin_s
        out += stop - sample
        sample = stop


def samples(const uint8_t[::1] data, Py_ssize_t count, bint with_gyro):
    """Return the `count` samples in `data`: acceleration in g, and angular velocity in deg/s or None."""
    acc_array = np.empty((count, 3))
    gyro_array = np.empty((count, 3)) if with_gyro else None
    cdef double[:, ::1] acc = acc_array, gyro = gyro_array
    cdef const uint8_t *block
    cdef Py_ssize_t index, n, channels, row = 0
    cdef int scales
    with nogil:
        for index in range(data.shape[0] // BLOCK):
            block = &data[index * BLOCK]
            n = min(u16(block + 28), capacity(block[25]), count - row)  # so neither side can be overrun
            if n == 0:
                continue
            channels, scales = block[25] >> 4, u16(block + 18)
            if block[25] == PACKED:
                raise ValueError("packed samples are read by counts")
            if channels == 3:
                widen(block + SAMPLES_AT, n, 3, g_per_count(scales), &acc[row, 0])
            else:  # the gyroscope comes first
                widen(block + SAMPLES_AT + 6, n, channels, g_per_count(scales), &acc[row, 0])
                if with_gyro:
                    widen(block + SAMPLES_AT, n, channels, dps_per_count(scales), &gyro[row, 0])
            row += n
    return acc_array, gyro_array


cdef inline double g_per_count(int scales) noexcept nogil:
    return 1.0 / (256 << (scales >> 13))


cdef inline double dps_per_count(int scales) noexcept nogil:
    cdef int code = (scales >> 10) & 7
    return (8000.0 / (1 << code) if code else 2000.0) / 32768


def counts(const uint8_t[::1] data, Py_ssize_t count):
    """Return the `count` samples in blocks of the packed layout, as counts that `in_g` takes."""
    cdef int16_t[:, ::1] axes = np.empty((3, count), np.int16)
    cdef Py_ssize_t index, n, row = 0
    with nogil:
        for index in range(data.shape[0] // BLOCK):
            n = min(u16(&data[index * BLOCK + 28]), capacity(PACKED), count - row)
            if n:
                unpack(&data[index * BLOCK + SAMPLES_AT], n, &axes[0, row], &axes[1, row], &axes[2, row])
            row += n
    return axes.base.T


cdef wide unpack(const uint8_t *words, Py_ssize_t n, int16_t *x, int16_t *y, int16_t *z) noexcept nogil:
    """A word has three signed fields of 10 bits below an exponent. In halves, the loop vectorises well."""
    cdef Py_ssize_t i
    cdef uint16_t low, high
    cdef int16_t scale
    for i in range(n):
        low, high = <uint16_t>u32(words + 4 * i), u32(words + 4 * i) >> 16
        scale = <int16_t>(1 + (high >> 14 & 1)) * <int16_t>(1 + 3 * (high >> 15))
        x[i] = (<int16_t>(low << 6) >> 6) * scale
        y[i] = (<int16_t>(low >> 4 | high << 12) >> 6) * scale
        z[i] = (<int16_t>(high << 2) >> 6) * scale


cdef inline void widen(
    const uint8_t *words, Py_ssize_t n, Py_ssize_t channels, double scale, double *out
) noexcept nogil:
    cdef Py_ssize_t i, axis
    for i in range(n):
        for axis in range(3):
            out[3 * i + axis] = <int16_t>u16(words + 2 * (channels * i + axis)) * scale
