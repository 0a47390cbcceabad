# A chunk's accelerations, whether they are in g or still in counts: see `in_g`.

from libc.stdint cimport int16_t

cdef enum:
    COUNTS_PER_G = 256

ctypedef struct Readings:
    const double *g  # (n, 3), or NULL
    const int16_t *counts  # or else three rows of n,
    Py_ssize_t stride, n  # this far apart


cdef inline Readings readings_of(acc) except *:
    """The caller keeps the array alive."""
    cdef const double[:, ::1] g
    cdef const int16_t[:, :] counts
    if acc.ndim != 2 or acc.shape[0] < 1 or acc.shape[1] != 3:
        raise ValueError("need rows of three axes")
    if acc.itemsize != sizeof(int16_t):
        g = acc
        return Readings(&g[0, 0], NULL, 0, g.shape[0])
    counts = acc
    if counts.shape[0] > 1 and counts.strides[0] != sizeof(int16_t):
        raise ValueError("each axis's counts must be contiguous")
    return Readings(NULL, &counts[0, 0], counts.strides[1] // <Py_ssize_t>sizeof(int16_t), counts.shape[0])


cdef inline double reading(const Readings *acc, Py_ssize_t i, Py_ssize_t axis) noexcept nogil:
    """In g."""
    return acc.g[3 * i + axis] if acc.g else acc.counts[axis * acc.stride + i] * (1.0 / COUNTS_PER_G)


cdef inline Readings part_of(const Readings *acc, Py_ssize_t first, Py_ssize_t n) noexcept nogil:
    if acc.g:
        return Readings(acc.g + 3 * first, NULL, 0, n)
    return Readings(NULL, acc.counts + first, acc.stride, n)
