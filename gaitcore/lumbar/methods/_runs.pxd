# A list of `Run`s, for loops that go through them without the GIL.

from numpy cimport ndarray

from gaitcore.lumbar.methods._vectors cimport Vector, numbers, vectors

ctypedef struct Run:
    const double *time_s
    const Vector *acc
    Py_ssize_t n
    double fs


cdef inline bytearray pack(runs):
    """Room that holds a `Run` for each. The caller keeps it alive, and the runs too."""
    cdef bytearray packed = bytearray(len(runs) * sizeof(Run))
    cdef Run *run = <Run *><char *>packed
    cdef ndarray time_s, acc
    for time_s, acc, _, fs in runs:
        run[0] = Run(numbers(time_s, len(acc)), vectors(acc, len(acc)), len(acc), fs)
        if run.n < 2 or not 1 <= run.fs <= 1e6:
            raise ValueError("need two samples or more, at 1 Hz to 1 MHz")
        run += 1
    return packed
