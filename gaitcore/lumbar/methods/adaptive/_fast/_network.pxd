cdef extern from "layer.h" nogil:
    enum: TILE, SPAN, MOST_LANES

    ctypedef struct tile:
        const float *weights
        const Py_ssize_t *offsets
        int terms, outputs, plane

    ctypedef struct loops:
        void sum(const tile *, int, const float *, Py_ssize_t, Py_ssize_t, int, float *) noexcept nogil
        void rectify(const float *, int, int, int, Py_ssize_t, Py_ssize_t, float *) noexcept nogil

    loops loops_for(const char *level)


cdef enum:
    MOST_LAYERS = 32


cdef class Network:
    cdef object kept
    cdef loops loops
    cdef const tile *first[MOST_LAYERS + 1]
    cdef int layer
    cdef Py_ssize_t n, stride
    cdef float *x
    cdef float *fine
    cdef float *coarse

    cdef void judge_blocks(self, const float *frames, Py_ssize_t n, float *out) noexcept nogil
    cdef void judge_feet(self, float *out) noexcept nogil
    cdef void _sum(self, bint add, float *y) noexcept nogil
    cdef void _hidden(self, int count, bint add, float *y) noexcept nogil
    cdef void _end(self, int planes) noexcept nogil
    cdef void _outputs(self, float *out) noexcept nogil
