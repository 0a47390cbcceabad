"""Tell a reading that a logger repeats through a dropout from one that a still or coarse sensor repeats."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int16_t

from gaitcore._wide cimport FETCH_AHEAD
from gaitcore.recording._readings cimport Readings, reading, readings_of


cdef double MOVING_G = 0.04  # more than a sensor of 1/64 g flickers by
cdef double NO_GRAVITY_G = 0.3  # a calibrated zero is some tens of mg; a sensor at rest reads 1 g
cdef double QUANTA = 4  # a coarse sensor comes to rest in steps of one or two
cdef Py_ssize_t CHANGES = 3


cdef struct Rows:
    Readings acc  # rows 0 to n
    const double *earlier  # one past the rows -lead to 0
    Py_ssize_t lead


cdef inline double value(const Rows *rows, Py_ssize_t i, Py_ssize_t axis) noexcept nogil:
    return reading(&rows.acc, i, axis) if i >= 0 else rows.earlier[3 * i + axis]


cdef inline bint same(const Rows *rows, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef bint alike = True
    for axis in range(3):
        alike &= value(rows, i, axis) == value(rows, j, axis)
    return alike


cdef inline bint weightless(const Rows *rows, Py_ssize_t i) noexcept nogil:
    cdef double x = value(rows, i, 0), y = value(rows, i, 1), z = value(rows, i, 2)
    return x * x + y * y + z * z < NO_GRAVITY_G * NO_GRAVITY_G


cdef Py_ssize_t next_copy(const Readings *acc, Py_ssize_t i, Py_ssize_t step) noexcept nogil:
    """The first of every `step`th row from i > 0 on that repeats the one before it, or else the last row."""
    cdef const int16_t *x = acc.counts
    cdef const double *g = acc.g
    cdef Py_ssize_t y = acc.stride, z = 2 * acc.stride
    while i < acc.n:
        if x:
            if (x[i] == x[i - 1]) & (x[y + i] == x[y + i - 1]) & (x[z + i] == x[z + i - 1]):
                return i
        elif (g[3 * i] == g[3 * i - 3]) & (g[3 * i + 1] == g[3 * i - 2]) & (g[3 * i + 2] == g[3 * i - 1]):
            return i
        else:
            FETCH_AHEAD(g + 3 * min(i + 24 * step, acc.n - 1))
        i += step
    return acc.n - 1


cdef bint stops_dead(const Rows *rows, Py_ssize_t at, Py_ssize_t recent, Py_ssize_t context) noexcept nogil:
    """Whether the signal moves right up to row `at`, in steps well above the sensor's resolution."""
    cdef double[3] held = [value(rows, at, 0), value(rows, at, 1), value(rows, at, 2)]
    cdef double quantum = INFINITY, least = INFINITY, reach = 0.0, step, total
    cdef Py_ssize_t i, axis, changes = 0
    if (held[0] == 0) + (held[1] == 0) + (held[2] == 0) >= 2:
        return False  # an ideal rest, exactly along an axis
    for i in range(at, max(at - context, -rows.lead), -1):
        total = 0.0
        for axis in range(3):
            step = fabs(value(rows, i, axis) - value(rows, i - 1, axis))
            total += step
            if 0 < step < quantum:
                quantum = step
            step = fabs(value(rows, i - 1, axis) - held[axis])
            if step > reach:
                reach = step
        if total > 0 and changes < CHANGES:
            if at - i >= recent:
                return False
            changes, least = changes + 1, min(least, total)
    return changes == CHANGES and reach >= MOVING_G and least >= (QUANTA - 0.5) * quantum


def find_dropouts(
    const double[:, ::1] earlier, acc, Py_ssize_t copies, Py_ssize_t context, bint gravity, bint ongoing
):
    """Return the (first, stop) rows of each dropout, and the row from which later ones have yet to decide.

    A dropout has at least `copies` copies of a reading, and is judged by the `context` rows before it.
    `earlier` has the rows before `acc`, and `ongoing` says whether they end in a dropout.
    """
    if earlier.shape[0] < 2 or earlier.shape[1] != 3 or copies < 1:
        raise ValueError("need two earlier rows of three axes, and a positive count of copies")
    cdef Rows rows = Rows(readings_of(acc), &earlier[0, 0] + 3 * earlier.shape[0], earlier.shape[0])
    cdef Py_ssize_t n = rows.acc.n, i = 0, first, stop, undecided = n
    cdef bint empty
    found = []
    if same(&rows, -2, -1):  # this run has been judged
        while i < n and same(&rows, i, -1):
            i += 1
        if ongoing and i:
            found.append((0, i))
    with nogil:
        while i < n:
            first, stop = i, i + 1
            while first >= 0 and same(&rows, first - 1, i):
                first -= 1
            while stop < n and same(&rows, stop, i):
                stop += 1
            if stop - first > copies or stop == n:
                empty = gravity and weightless(&rows, i)
                if empty or (stop - first > 1 and stops_dead(&rows, first, copies, context)):
                    if stop - first <= copies:
                        undecided = max(first, 0)
                    else:
                        with gil:
                            found.append((max(first + (not empty), 0), stop))
            if stop == n:
                break
            # Any run that is long enough has a copy in one of every `copies` rows, so only those are read.
            i = next_copy(&rows.acc, stop + copies, copies)
    return found, undecided
