"""Sums by group. NumPy's `bincount`, with the masks and copies around it, takes several times as long."""

import numpy as np

from libc.math cimport NAN, isfinite
from libc.stdint cimport int64_t


def moments(const double[:] values, grouping, Py_ssize_t n_groups, bint spread):
    """The count, sum, mean and, with `spread`, variance of each group's finite values. Group -1 is none."""
    cdef const Py_ssize_t[:] groups = np.asarray(grouping, np.intp)
    if values.shape[0] != groups.shape[0]:
        raise ValueError("need a group for each value")
    counted, found = np.zeros(n_groups, np.int64), np.zeros((3, n_groups))
    cdef int64_t[::1] counts = counted
    cdef double[::1] sums = found[0], means = found[1], variances = found[2]
    cdef Py_ssize_t i, group
    with nogil:
        for i in range(values.shape[0]):
            group = groups[i]
            if not -1 <= group < n_groups:
                raise ValueError("there is no such group")
            if group >= 0 and isfinite(values[i]):
                counts[group] += 1
                sums[group] += values[i]
        for group in range(n_groups):
            means[group] = sums[group] / counts[group] if counts[group] else NAN
        for i in range(values.shape[0] if spread else 0):
            group = groups[i]
            if group >= 0 and isfinite(values[i]):
                variances[group] += (values[i] - means[group]) * (values[i] - means[group])
        for group in range(n_groups):
            variances[group] = variances[group] / (counts[group] - 1) if spread and counts[group] > 1 else NAN
    return counted, *found
