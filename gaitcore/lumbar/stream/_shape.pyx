"""How smooth and how repeatable each step is, from the vertical acceleration."""

import numpy as np

from libc.math cimport M_PI, NAN, cos, sin, sqrt
from libc.stdint cimport int64_t

from gaitcore._wide cimport wide
from gaitcore.lumbar.methods._runs cimport Run, pack
from gaitcore.lumbar.methods._vectors cimport Vector, dot, vectors


cdef enum:
    HARMONICS = 20


cdef double _harmonic_ratio(const double *x, Py_ssize_t n) noexcept nogil:
    """Even over odd harmonic amplitudes of one stride, by Goertzel's recurrence on all harmonics at once."""
    cdef double twice_cos[HARMONICS]
    cdef double last[HARMONICS]
    cdef double before[HARMONICS]
    cdef double sums[2]
    cdef double c = 1.0, s = 0.0, turn_c = cos(2 * M_PI / n), turn_s = sin(2 * M_PI / n), power, a, b
    cdef Py_ssize_t i, k
    # As many even harmonics as odd ones, and all below half the sample rate.
    cdef Py_ssize_t used = min(<Py_ssize_t>HARMONICS, (n - 1) // 4 * 2)
    for k in range(HARMONICS):
        c, s = c * turn_c - s * turn_s, s * turn_c + c * turn_s
        twice_cos[k], last[k], before[k] = 2 * c, (x[0] if n % 2 else 0.0), 0.0
    for i in range(n % 2, n, 2):
        a, b = x[i], x[i + 1]
        for k in range(HARMONICS):
            before[k] = (a - before[k]) + twice_cos[k] * last[k]
            last[k] = (b - last[k]) + twice_cos[k] * before[k]
    sums[0] = sums[1] = 0.0
    for k in range(used):
        power = last[k] * last[k] + before[k] * before[k] - twice_cos[k] * last[k] * before[k]
        sums[k % 2] += sqrt(max(power, 0.0))
    return sums[1] / sums[0] if sums[0] > 0 else NAN


cdef double _repeat_correlation(const double *x, Py_ssize_t n) noexcept nogil:
    """Pearson's correlation of ``x[:n]`` with ``x[n:2 * n]``."""
    cdef double a, b, sa = 0.0, sb = 0.0, saa = 0.0, sbb = 0.0, sab = 0.0, spread
    cdef Py_ssize_t i
    for i in range(n):
        a, b = x[i] - x[0], x[n + i] - x[n]
        sa, sb, saa, sbb, sab = sa + a, sb + b, saa + a * a, sbb + b * b, sab + a * b
    spread = (n * saa - sa * sa) * (n * sbb - sb * sb)
    return (n * sab - sa * sb) / sqrt(spread) if spread > 0 else NAN


cdef wide _measure_bout(
    const Run *run, const double *ic_s, Py_ssize_t contacts, Vector up, Py_ssize_t *at, double *vertical,
    double *out,
) noexcept nogil:
    cdef Py_ssize_t i, step, stride
    cdef double position
    for i in range(contacts):  # clamped and kept in order, so that every later index is in range
        position = ic_s[i] * run.fs + 0.5
        at[i] = <Py_ssize_t>min(position, run.n - 1.0) if position > 0 else 0
        if i and at[i] < at[i - 1]:
            at[i] = at[i - 1]
    # A repeat of an uneven step can reach a little past the last contact.
    cdef Py_ssize_t n = min(run.n, at[contacts - 1] + <Py_ssize_t>(2 * run.fs))
    for i in range(at[0], n):
        vertical[i] = dot(run.acc[i], up) - 1.0
    for i in range(contacts - 2):
        step, stride = at[i + 1] - at[i], at[i + 2] - at[i]
        if step < 2 or stride <= step:
            continue
        out[3 * i] = _harmonic_ratio(vertical + at[i], stride)
        if at[i] + 2 * step <= n:
            out[3 * i + 1] = _repeat_correlation(vertical + at[i], step)
        if i + 4 < contacts and at[i] + 2 * stride <= n:
            out[3 * i + 2] = _repeat_correlation(vertical + at[i], stride)


def step_shapes(runs, const double[::1] ic_s, const int64_t[::1] bout, const int64_t[::1] run, up):
    """Return the harmonic ratio, step regularity and stride regularity of each contact, as (k, 3).

    `run` and `up` have a row for each bout.
    """
    cdef bytearray packed = pack(runs)
    cdef const Run *each = <Run *><char *>packed
    cdef const Vector *ups = vectors(up, run.shape[0])
    cdef Py_ssize_t k = ic_s.shape[0], count = len(runs), first = 0, stop, b
    if bout.shape[0] != k:
        raise ValueError("the tables do not match")
    cdef double[:, ::1] out = np.full((k, 3), np.nan)
    cdef double[::1] vertical = np.empty(max([each[b].n for b in range(count)]))
    cdef Py_ssize_t[::1] at = np.empty(k, np.intp)
    with nogil:
        while first < k:
            b, stop = bout[first], first + 1
            while stop < k and bout[stop] == b:
                stop += 1
            if not (0 <= b < run.shape[0] and 0 <= run[b] < count):
                raise ValueError("the tables do not match")
            _measure_bout(
                &each[run[b]], &ic_s[first], stop - first, ups[b], &at[0], &vertical[0], &out[first, 0]
            )
            first = stop
    return out.base
