"""Counts to g. NumPy takes four times as long, as it must transpose them too."""

import numpy as np

from gaitcore.recording._readings cimport Readings, reading, readings_of


def counts_in_g(counts):
    cdef double[:, ::1] out = np.empty((len(counts), 3))
    cdef Readings acc
    cdef double *row
    cdef Py_ssize_t i, axis
    if len(counts):
        acc, row = readings_of(counts), &out[0, 0]
        for i in range(acc.n):
            for axis in range(3):
                row[3 * i + axis] = reading(&acc, i, axis)
    return out.base
