"""Summarise each second of a chunk, so that only movement reaches the heavy stages."""

import numpy as np

from libc.math cimport fabs, floor, sqrt
from libc.stdint cimport int16_t, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from gaitcore._wide cimport FETCH_AHEAD, LANES, lanes, wide
from gaitcore.recording._readings cimport COUNTS_PER_G, Readings, part_of, reading, readings_of


# Adding and removing this rounds a value to a multiple of 2^-14 g. Sums of such values and of their squares
# are exact in float64, so a second that two chunks share adds up to the same bits wherever it was cut.
cdef double ROUNDER = 1.5 * 2.0 ** 38
# Larger readings, such as the filler 9999, are missing samples, as are NaN, infinity and rows of zeros.
# Gravity given in mg stays below it, so that the mistake can be named.
cdef double LARGEST = 5000
cdef double SAME_POSTURE = 0.9962  # the cosine of 5 degrees

cdef enum:
    SECOND, COUNT, SUM, SQUARES = 5, WIDTH = 8

cdef enum:
    MOST_SQUARES = 127  # of counts up to 2^12 fit in 32 bits

cdef struct Flags:
    bint jumps, missing, reached
    Py_ssize_t rows, samples

SECOND_COLUMN, COUNT_COLUMN, SUM_COLUMN, SQUARES_COLUMN, COLUMNS = SECOND, COUNT, SUM, SQUARES, WIDTH
LARGEST_G = LARGEST


cdef void _sum_counts(const Readings *acc, double *row) noexcept nogil:
    """Fill a row from counts. Of missing samples, they can hold only rows of zeros."""
    cdef const int16_t *x
    cdef Py_ssize_t axis, part, i
    cdef int32_t total, squared
    cdef int64_t sums, squares
    for axis in range(3):
        x, sums, squares = acc.counts + axis * acc.stride, 0, 0
        for part in range((acc.n + MOST_SQUARES - 1) // MOST_SQUARES):
            total = squared = 0
            for i in range(part * MOST_SQUARES, min((part + 1) * MOST_SQUARES, acc.n)):
                total += x[i]
                squared += x[i] * x[i]
            sums, squares = sums + total, squares + squared
        row[SUM + axis] = sums * (1.0 / COUNTS_PER_G)
        row[SQUARES + axis] = squares * (1.0 / COUNTS_PER_G / COUNTS_PER_G)
    row[COUNT] = acc.n


cdef bint _sum_all(const Readings *acc, double *row) noexcept nogil:
    """Fill a row from samples in g, with no branch in the loop. False if any of them may be missing."""
    cdef lanes sums[3]
    cdef lanes squares[3]
    cdef lanes values
    cdef Py_ssize_t i, k, n = acc.n, whole = n // LANES
    memset(sums, 0, sizeof(sums))
    memset(squares, 0, sizeof(squares))
    for i in range(whole):  # LANES samples fill three vectors
        FETCH_AHEAD(acc.g + 3 * LANES * i)
        for k in range(3):
            memcpy(&values, acc.g + LANES * (3 * i + k), sizeof(values))
            values = (values + ROUNDER) - ROUNDER
            sums[k] += values
            squares[k] += values * values
    cdef Readings rest = part_of(acc, LANES * whole, n - LANES * whole)
    _sum_valid(&rest, row)
    row[COUNT] += LANES * whole
    _add_by_axis(sums, row + SUM)
    _add_by_axis(squares, row + SQUARES)
    return row[COUNT] == n and row[SQUARES] + row[SQUARES + 1] + row[SQUARES + 2] < LARGEST * LARGEST / 4


cdef inline void _add_by_axis(const lanes *three, double *totals) noexcept nogil:
    cdef double rows[LANES][3]
    cdef double total
    cdef Py_ssize_t axis, i
    memcpy(rows, three, sizeof(rows))
    for axis in range(3):
        total = rows[0][axis]
        for i in range(1, LANES):
            total += rows[i][axis]
        totals[axis] += total


cdef void _sum_valid(const Readings *acc, double *row) noexcept nogil:
    """Fill a row from the samples that are not missing."""
    cdef Py_ssize_t i, axis
    cdef double value
    for i in range(COUNT, WIDTH):
        row[i] = 0.0
    for i in range(acc.n):
        if 0 < fabs(reading(acc, i, 0)) + fabs(reading(acc, i, 1)) + fabs(reading(acc, i, 2)) < LARGEST:
            row[COUNT] += 1
            for axis in range(3):
                value = (reading(acc, i, axis) + ROUNDER) - ROUNDER
                row[SUM + axis] += value
                row[SQUARES + axis] += value * value


cdef bint _has_zero_row(const Readings *acc, const double *row) noexcept nogil:
    """Whether a sample is all zeros. One alone scatters a second by the square of its mean."""
    cdef Py_ssize_t i, n = acc.n
    cdef double mean_squared = 0.0, squares = 0.0
    for i in range(3):
        mean_squared += row[SUM + i] * row[SUM + i] * (1.0 / n / n)
        squares += row[SQUARES + i]
    if squares - n * mean_squared < 0.9 * mean_squared:
        return False
    for i in range(n):
        if reading(acc, i, 0) == 0 and reading(acc, i, 1) == 0 and reading(acc, i, 2) == 0:
            return True
    return False


cdef bint _reaches(const Readings *acc, const double *row, double limit) noexcept nogil:
    """Whether a reading reaches `limit`. Most seconds vary too little for that, and need no second look."""
    cdef Py_ssize_t i, axis
    cdef double mean, room
    for axis in range(3):
        mean = row[SUM + axis] * (1 / row[COUNT])
        room = 0.99 * limit - fabs(mean)
        if room <= 0 or row[SQUARES + axis] - mean * row[SUM + axis] >= room * room:
            for i in range(acc.n):
                if fabs(reading(acc, i, axis)) >= limit:
                    return True
    return False


cdef Py_ssize_t _end_of_second(
    const double *time_s, Py_ssize_t first, Py_ssize_t n, Py_ssize_t usual
) noexcept nogil:
    """One past the last sample in the same second as `first`, searched for from the usual count."""
    cdef double end = floor(time_s[first]) + 1.0
    cdef Py_ssize_t stop = min(first + usual, n)
    while stop > first + 1 and time_s[stop - 1] >= end:
        stop -= 1
    while stop < n and time_s[stop] < end:
        stop += 1
    return stop


cdef bint _has_jump(const double *time_s, Py_ssize_t n, double gap_after_s) noexcept nogil:
    cdef Py_ssize_t i
    cdef uint64_t signs = 0, bits
    cdef double slack
    for i in range(1, n):  # collecting sign bits vectorises, where a comparison would branch
        slack = gap_after_s - (time_s[i] - time_s[i - 1])
        memcpy(&bits, &slack, sizeof(bits))
        signs |= bits
    return signs >> 63


cdef wide _scan(
    const double *time_s, const Readings *acc, double gap_after_s, double limit_g, double *row,
    Py_ssize_t most_rows, Flags *found,
) noexcept nogil:
    cdef Py_ssize_t first = 0, count = 1
    cdef Readings second
    found[0] = Flags(_has_jump(time_s, acc.n, gap_after_s), False, False, 0, 0)
    while first < acc.n and found.rows < most_rows:
        count = _end_of_second(time_s, first, acc.n, count) - first
        second = part_of(acc, first, count)
        if acc.counts:
            _sum_counts(&second, row)
        if (acc.g and not _sum_all(&second, row)) or _has_zero_row(&second, row):
            _sum_valid(&second, row)
            found.missing |= row[COUNT] < count
        if row[COUNT]:
            row[SECOND] = floor(time_s[first])
            found.reached = found.reached or _reaches(&second, row, limit_g)
            found.rows, row = found.rows + 1, row + WIDTH
        first += count
    found.samples = first


def scan_seconds(const double[::1] time_s, acc, double gap_after_s, double limit_g):
    """Return a row for each second that has samples, and three flags.

    They say whether the times jump, whether a sample is missing, and whether a reading reaches `limit_g`.
    """
    cdef Py_ssize_t n = time_s.shape[0]
    cdef Readings given = readings_of(acc)
    if given.n != n:
        raise ValueError("need a time for each acceleration")
    cdef double span = floor(time_s[n - 1]) - floor(time_s[0]) + 1.0
    cdef Py_ssize_t most_rows = <Py_ssize_t>span if 1.0 <= span < n else n
    table = np.empty((most_rows, WIDTH))
    cdef double[:, ::1] view = table
    cdef Flags found
    with nogil:
        _scan(&time_s[0], &given, gap_after_s, limit_g, &view[0, 0], most_rows, &found)
    if found.samples < n:
        raise ValueError("the times must rise")
    return table[:found.rows], found.jumps, found.missing, found.reached


def block_ranges(
    const double[::1] time_s, acc, Py_ssize_t first, Py_ssize_t step, double block_s, double enough_g
):
    """From every `step`th sample, a row for each block: its number, and the highest +x +y +z -x -y -z.

    A range of `enough_g` is not followed further, since most blocks of a worn sensor reach that at once.
    """
    cdef Py_ssize_t n = time_s.shape[0], axis
    cdef Readings given = readings_of(acc)
    if given.n != n or first < 0 or step < 1:
        raise ValueError("need n times, (n, 3) accelerations and a positive step")
    cdef double[7] row
    cdef Py_ssize_t stop
    found = []
    while first < n:
        row[0] = floor(time_s[first] / block_s)
        stop = max(first + 1, np.searchsorted(time_s, (row[0] + 1) * block_s))
        with nogil:
            for axis in range(1, 7):
                row[axis] = -LARGEST
            while first < stop:
                for axis in range(3):
                    row[1 + axis] = max(row[1 + axis], reading(&given, first, axis))
                    row[4 + axis] = max(row[4 + axis], -reading(&given, first, axis))
                first += step
                if min(row[1] + row[4], row[2] + row[5], row[3] + row[6]) >= enough_g:
                    first += max(0, stop - first + step - 1) // step * step
        found.append(row)
    return found


def moving_seconds(const double[:, ::1] table, double moving_g, double low_g, double high_g):
    """Return the seconds whose total standard deviation reaches `moving_g`.

    Also return the count and the sum of their mean accelerations whose size is not between the two bounds.
    """
    if table.shape[1] != WIDTH:
        raise ValueError("need a table from scan_seconds")
    moving = np.empty(table.shape[0])
    cdef double[::1] found = moving
    cdef Py_ssize_t i, axis, n_found = 0, outside = 0
    cdef double mean, size, squares, outside_sum = 0.0
    for i in range(table.shape[0]):
        size = squares = 0.0
        for axis in range(3):
            mean = table[i, SUM + axis] / table[i, COUNT]
            size += mean * mean
            squares += table[i, SQUARES + axis]
        if squares / table[i, COUNT] - size >= moving_g * moving_g:
            found[n_found] = table[i, SECOND]
            n_found += 1
            if not low_g <= sqrt(size) <= high_g:
                outside += 1
                outside_sum += sqrt(size)
    return moving[:n_found], outside, outside_sum


def posture_changes(const double[:, ::1] table, double active_g, double[::1] latest):
    """A row for each second unlike the last such: its time, whether it is active, and its direction.

    `latest` is that last row, and is kept up to date. Most seconds of a week repeat it, and take no room.
    """
    if table.shape[1] != WIDTH or latest.shape[0] != 5:
        raise ValueError("need a table from scan_seconds, and a row of five")
    changes = np.empty((table.shape[0], 5))
    cdef double[:, ::1] found = changes
    cdef Py_ssize_t i, axis, n_found = 0
    cdef double size, squares, along, active
    for i in range(table.shape[0]):
        size = squares = along = 0.0
        for axis in range(3):
            size += table[i, SUM + axis] * table[i, SUM + axis]
            squares += table[i, SQUARES + axis]
            along += table[i, SUM + axis] * latest[2 + axis]
        active = squares - size / table[i, COUNT] >= active_g * active_g * table[i, COUNT]
        size = sqrt(size)
        if size > 0 and (active != latest[1] or along < SAME_POSTURE * size):
            latest[0], latest[1] = table[i, SECOND], active
            for axis in range(3):
                latest[2 + axis] = table[i, SUM + axis] / size
            for axis in range(5):
                found[n_found, axis] = latest[axis]
            n_found += 1
    return changes[:n_found].copy()
