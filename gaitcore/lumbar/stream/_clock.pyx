"""Between a recording's own clock and the steady rate that a method assumes.

These run for every stretch, and keep the GIL: handing it over, as NumPy does, would cost more than they do.
"""

from libc.math cimport INFINITY, isnan
from libc.stdint cimport int64_t

from gaitcore.lumbar.methods._runs cimport Run, pack


def interval_range(const double[::1] time_s):
    """The shortest and the longest step in time."""
    cdef double shortest = INFINITY, longest = 0.0, interval
    cdef Py_ssize_t i
    for i in range(1, time_s.shape[0]):
        interval = time_s[i] - time_s[i - 1]
        shortest, longest = min(shortest, interval), max(longest, interval)
    return shortest, longest


def put_on_clock(runs, const int64_t[:] run, *columns):
    """Turn seconds from the start of each row's run, counted in its samples, into its own times."""
    cdef bytearray packed = pack(runs)
    cdef const Run *each = <Run *><char *>packed
    cdef const double *time_s
    cdef double[:] seconds
    cdef Py_ssize_t count = len(runs), i, n, before
    cdef double position
    for seconds in columns:
        for i in range(seconds.shape[0]):
            if i >= run.shape[0] or not 0 <= run[i] < count:
                raise ValueError("need the run of each row")
            if not isnan(seconds[i]):
                time_s, n = each[run[i]].time_s, each[run[i]].n
                position = min(max(seconds[i] * each[run[i]].fs, 0.0), n - 1.0)
                before = min(<Py_ssize_t>position, n - 2)
                seconds[i] = time_s[before] + (position - before) * (time_s[before + 1] - time_s[before])
