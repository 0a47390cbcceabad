# Arithmetic on rows of three numbers, for the compiled methods.

from libc.math cimport sqrt
from numpy cimport NPY_DOUBLE, PyArray_DATA, PyArray_ISCARRAY_RO, PyArray_TYPE, ndarray

ctypedef struct Vector:
    double x, y, z


cdef inline Vector plus(Vector a, double times, Vector b) noexcept nogil:
    return Vector(a.x + times * b.x, a.y + times * b.y, a.z + times * b.z)


cdef inline Vector scaled(double times, Vector a) noexcept nogil:
    return Vector(times * a.x, times * a.y, times * a.z)


cdef inline double dot(Vector a, Vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline Vector cross(Vector a, Vector b) noexcept nogil:
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline Vector unit(Vector a) noexcept nogil:
    return scaled(1 / max(sqrt(dot(a, a)), 1e-12), a)


cdef inline double *numbers(ndarray array, Py_ssize_t count) except NULL:
    """The data of a C-contiguous array of float64, which the caller keeps alive."""
    packed = array is not None and PyArray_TYPE(array) == NPY_DOUBLE and PyArray_ISCARRAY_RO(array)
    if not packed or (<object>array).size != count:
        raise ValueError(f"need {count} packed numbers")
    return <double *>PyArray_DATA(array)


cdef inline Vector *vectors(ndarray array, Py_ssize_t count) except NULL:
    return <Vector *>numbers(array, 3 * count)


cdef inline void smooth(double *x, Py_ssize_t n, int width, Py_ssize_t window, double *sums) noexcept nogil:
    """The moving mean of n rows of up to three numbers, in place. `sums` has room for n + 1 rows."""
    cdef Py_ssize_t half = window // 2, i, k, first, stop, whole
    cdef double share
    cdef double totals[3]
    for k in range(width):
        totals[k] = sums[k] = 0
    for i in range(n):
        for k in range(width):
            totals[k] += x[i * width + k]
            sums[(i + 1) * width + k] = totals[k]
    i = 0
    while i < n:
        first, stop = max(i - half, 0), min(i + half + 1, n)
        share = 1.0 / (stop - first)
        whole = n - 2 * half if stop - first > 2 * half else 1  # rows whose windows are as long as this one
        for k in range(whole * width if whole > 1 else width):
            x[i * width + k] = (sums[stop * width + k] - sums[first * width + k]) * share
        i += whole
