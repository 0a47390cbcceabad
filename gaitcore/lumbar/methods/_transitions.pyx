"""Standing up and sitting down: a pulse of vertical velocity while the trunk leans.

Written out as loops because it runs on every stretch of movement, where NumPy's calls would take a third
of a week's time. docs/daily-life.md states the method.
"""

import numpy as np

from gaitcore.recording import STANDARD_GRAVITY

from libc.math cimport INFINITY, M_PI, acos, fabs

from gaitcore._wide cimport wide
from gaitcore.lumbar.methods._runs cimport Run, pack
from gaitcore.lumbar.methods._vectors cimport Vector, cross, dot, plus, scaled, smooth, unit, vectors


# Windows, in tenths of a second.
cdef enum:
    LEAN = 5  # follows the trunk's bending, but not its jolts
    POSTURE = 31  # longer than a rise, so that little of the true acceleration is left in it
    DRIFT = 41  # a pulse is under half of this, so the median passes it by
    AROUND = 10  # on either side of a pulse

cdef double GRAVITY = STANDARD_GRAVITY
cdef double AT_REST_M_S = 0.03
cdef double HIGHEST_M = 0.8  # no seat is further down than this
cdef double REBOUND = 1.5  # a pulse beside one this many times as quick is that one's rebound

ctypedef struct Limits:
    double rise_m, rise_m_s, lean_deg

ctypedef struct Transition:
    double start_s, end_s, rise_m, peak_m_s
    Vector up_before, up_after
    double run


def tenths(samples, double fs):
    """The mean of each whole tenth of a second of a C-contiguous (n, 3) array, sampled at 10 Hz or more."""
    cdef Py_ssize_t n = len(samples)
    means = np.empty((_count_tenths(n, fs), 3))
    _tenths(vectors(samples, n), n, fs, vectors(means, len(means)))
    return means


cdef Py_ssize_t _count_tenths(Py_ssize_t n, double fs) except -1 nogil:
    if fs >= 10 and n * 10 >= fs:
        return <Py_ssize_t>(n * 10 / fs)
    raise ValueError("need a tenth of a second or more, at 10 Hz or more")


cdef Py_ssize_t _tenths(const Vector *given, Py_ssize_t n, double fs, Vector *out) noexcept nogil:
    cdef Py_ssize_t count = <Py_ssize_t>(n * 10 / fs), k, i, first, stop = 0
    cdef Vector total
    for k in range(count):
        first, stop, total = stop, min(<Py_ssize_t>((k + 1) * fs / 10 + 0.5), n), Vector(0, 0, 0)
        for i in range(first, stop):
            total = plus(total, 1, given[i])
        out[k] = scaled(1.0 / max(stop - first, 1), total)
    return count


cdef void _blur(void *x, Py_ssize_t n, int width, Py_ssize_t window, double *room) noexcept nogil:
    smooth(<double *>x, n, width, window, room)
    smooth(<double *>x, n, width, window, room)


cdef Vector _offset(Vector *up, double *size, Py_ssize_t n, double *room) noexcept nogil:
    """The sensor's offset, fitted to how gravity's size changes with posture. Overwrites both inputs.

    Left in, an offset of 0.03 g would look like a rise at every change of posture.
    """
    cdef Vector mean = Vector(0, 0, 0), moment = mean, d
    cdef Vector x = Vector(1e-3 * n, 0, 0), y = Vector(0, 1e-3 * n, 0), z = Vector(0, 0, 1e-3 * n)  # a ridge
    cdef Py_ssize_t i
    _blur(up, n, 3, POSTURE, room)
    _blur(size, n, 1, POSTURE, room)
    for i in range(n):
        mean = plus(mean, 1.0 / n, up[i])
    for i in range(n):
        d = plus(up[i], -1, mean)
        x, y, z, moment = plus(x, d.x, d), plus(y, d.y, d), plus(z, d.z, d), plus(moment, size[i], d)
    d = Vector(dot(moment, cross(y, z)), dot(moment, cross(z, x)), dot(moment, cross(x, y)))  # Cramer's rule
    return scaled(1 / dot(x, cross(y, z)), d)


cdef void _less_median(const double *x, Py_ssize_t n, double *out) noexcept nogil:
    """x less its moving median, with its first and last values repeated outward."""
    cdef double window[DRIFT + 1]  # in order, and then infinity
    cdef double kept[DRIFT + 1]  # minus infinity, and then the window without the value that leaves
    cdef double leaving, entering, here, above
    cdef Py_ssize_t i, k
    for k in range(DRIFT):
        window[k] = x[0]
    kept[0], window[DRIFT] = -INFINITY, INFINITY
    for i in range(-(DRIFT // 2), n):
        leaving, entering = x[max(i - DRIFT // 2 - 1, 0)], x[min(i + DRIFT // 2, n - 1)]
        for k in range(DRIFT):  # every place is rewritten, which vectorises and has no branch to mispredict
            here, above = window[k], window[k + 1]
            kept[k + 1] = here if here < leaving else above
        for k in range(DRIFT):
            window[k] = min(max(kept[k], entering), kept[k + 1])
        if i >= 0:
            out[i] = x[i] - window[DRIFT // 2]


cdef wide _velocity(const Vector *acc, Py_ssize_t n, Vector *up, double *out, double *room) noexcept nogil:
    """Fill `up`, and `out` with the velocity along it in m/s. `room` holds 8 n + 3 numbers."""
    cdef Vector *slow_up = <Vector *>room
    cdef double *slow = room + 3 * n
    cdef double *vertical = room + 4 * n
    cdef double total = 0
    cdef Py_ssize_t i
    room += 5 * n
    for i in range(n):
        up[i] = acc[i]
    _blur(up, n, 3, LEAN, room)
    for i in range(n):
        up[i] = slow_up[i] = unit(up[i])
        vertical[i] = slow[i] = dot(acc[i], up[i])
    cdef Vector offset = _offset(slow_up, slow, n, room)
    for i in range(n):
        vertical[i] = slow[i] = vertical[i] - dot(offset, up[i])
    _blur(slow, n, 1, DRIFT, room)
    for i in range(n):
        total += (vertical[i] - slow[i]) * GRAVITY / 10
        vertical[i] = total
    smooth(vertical, n, 1, LEAN, room)
    _less_median(vertical, n, out)


cdef double _lean_deg(const Vector *up, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
    cdef double cosine = 1
    cdef Py_ssize_t i, j
    for i in range(first, stop):
        for j in range(first, i):
            cosine = min(cosine, dot(up[i], up[j]))
    return acos(max(cosine, -1.0)) * 180 / M_PI


cdef Py_ssize_t _list_pulses(
    const double *velocity, const Vector *up, Py_ssize_t n, Limits least, Py_ssize_t run, Transition *found
) noexcept nogil:
    cdef Py_ssize_t first = 0, stop, early, late, i, count = 0
    cdef double sign, height, peak, nearby
    while first < n:
        sign, stop, height, peak, nearby = (1 if velocity[first] > 0 else -1), first, 0, 0, 0
        while stop < n and sign * velocity[stop] > AT_REST_M_S:
            height, peak = height + fabs(velocity[stop]) / 10, max(peak, fabs(velocity[stop]))
            stop += 1
        if least.rise_m <= height <= HIGHEST_M and peak >= least.rise_m_s:
            early, late = max(first - AROUND, 0), min(stop + AROUND, n)
            for i in range(early, late):
                nearby = max(nearby, fabs(velocity[i]))
            if nearby < REBOUND * peak and _lean_deg(up, early, late) >= least.lean_deg:
                found[count].start_s, found[count].end_s, found[count].run = first / 10.0, stop / 10.0, run
                found[count].rise_m, found[count].peak_m_s = sign * height, peak
                found[count].up_before, found[count].up_after = up[early], up[late - 1]
                count += 1
        first = max(stop, first + 1)
    return count


def find_transitions(runs, double rise_m, double rise_m_s, double lean_deg):
    """A row of `Transition` for each."""
    cdef bytearray packed = pack(runs)
    cdef const Run *run = <Run *><char *>packed
    cdef Py_ssize_t count = len(runs), longest = 0, total = 0, rows = 0, k, n
    for k in range(count):
        n = _count_tenths(run[k].n, run[k].fs)
        longest, total = max(longest, n), total + n
    cdef double[::1] room = np.empty(15 * longest + 3)
    cdef double[:, ::1] table = np.empty((total, sizeof(Transition) // sizeof(double)))
    cdef Vector *acc = <Vector *>&room[0]
    cdef Vector *up = acc + longest
    cdef double *velocity = &room[6 * longest]
    cdef Limits least = Limits(rise_m, rise_m_s, lean_deg)
    with nogil:
        for k in range(count):
            n = _tenths(run[k].acc, run[k].n, run[k].fs, acc)
            _velocity(acc, n, up, velocity, velocity + longest)
            rows += _list_pulses(velocity, up, n, least, k, <Transition *>&table[rows, 0])
    return table.base[:rows].copy()
