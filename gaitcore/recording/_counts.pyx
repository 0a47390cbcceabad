"""Counts to g. NumPy takes four times as long, as it must transpose them too."""

import numpy as np

from gaitcore.recording._readings cimport Readings, reading, readings_of

cdef Py_ssize_t BRIEF = 1 << 14  # fewer rows take less time than handing over the GIL


cdef void _convert(Readings acc, double *out) noexcept nogil:
    cdef Py_ssize_t i, axis
    for i in range(acc.n):
        for axis in range(3):
            out[3 * i + axis] = reading(&acc, i, axis)


def counts_in_g(counts):
    cdef double[:, ::1] out = np.empty((len(counts), 3))
    cdef Readings acc
    if len(counts) >= BRIEF:
        acc = readings_of(counts)
        with nogil:
            _convert(acc, &out[0, 0])
    elif len(counts):
        _convert(readings_of(counts), &out[0, 0])
    return out.base
