"""The network of reference/_network.py, as _tiles.py arranges it, over the vector loops in layer.h."""

import numpy as np

from gaitcore.kernels import vector_level
from gaitcore.lumbar.methods.adaptive import settings
from gaitcore.lumbar.methods.adaptive._fast._tiles import tiles_of

from libc.string cimport memset


# How many numbers a block has at each stage.
cdef enum:
    INPUTS = 28
    FINE = 64
    COARSE = 32
    OUTPUTS = 8  # for the block, and again for its frames' feet
    REACH = 16  # in blocks: the longest dilation

cdef int FINE_LAYERS = len(settings.FINE_DILATIONS), COARSE_LAYERS = len(settings.COARSE_DILATIONS)
cdef int GROUP = settings.GROUP, PAIRS = settings.PAIRED // 2
cdef tuple _latest = (None, None)


cdef object _tiles(weights):
    global _latest
    source, tiles = _latest
    if source is not weights:
        shapes = [weights[name].shape for name in ("first", "down", "blocks", "feet")]
        tiles = tiles_of(weights, TILE)
        expected = [(22, FINE // 4), (FINE + 1, COARSE), (COARSE + 1, OUTPUTS), (FINE // 4 + 1, 2)]
        if shapes != expected or abs(tiles.shifts).max() > REACH or len(tiles.counts) > MOST_LAYERS:
            raise ValueError("these weights are for another network")
        _latest = weights, tiles
    return tiles


cdef class Network:
    """Room to run it on up to so many blocks. It runs in two halves, as the feet matter only in walking."""

    def __init__(self, weights, Py_ssize_t most_blocks):
        tiles = _tiles(weights)
        # Planes are an odd number of cache lines apart, so that they do not compete for the same sets.
        self.stride = ((most_blocks + 2 * REACH + SPAN * MOST_LANES) // MOST_LANES + 1 | 1) * MOST_LANES
        cdef float[::1] room = np.zeros((2 * FINE + COARSE) * self.stride + 2 * MOST_LANES, np.float32)
        cdef const float[::1] values = tiles.weights
        cdef const Py_ssize_t[::1] offsets = tiles.planes * self.stride + tiles.shifts
        cdef const Py_ssize_t[:, ::1] shapes = tiles.shapes
        cdef bytearray listed = bytearray(shapes.shape[0] * sizeof(tile))
        cdef tile *each = <tile *><char *>listed
        cdef Py_ssize_t k, value = 0, term = 0
        for k in range(shapes.shape[0]):
            each[k] = tile(&values[value], &offsets[term], shapes[k, 0], shapes[k, 1], shapes[k, 2])
            value, term = value + (1 + shapes[k, 0]) * shapes[k, 1], term + shapes[k, 0]
        self.first[0] = each
        for k, count in enumerate(tiles.counts):
            self.first[k + 1] = self.first[k] + <int>count
        self.kept = room, values, offsets, listed
        self.loops = loops_for(vector_level().encode())
        # Each layer reads x, whose planes have zeros before and after them, and which starts a cache line.
        self.x = &room[REACH + -(<size_t>&room[0] // sizeof(float)) % MOST_LANES]
        self.fine, self.coarse = self.x + FINE * self.stride, self.x + 2 * FINE * self.stride

    cdef void judge_blocks(self, const float *frames, Py_ssize_t n, float *out) noexcept nogil:
        cdef Py_ssize_t b, k
        self.n, self.layer = n, 0
        for k in range(INPUTS):
            for b in range(n):
                self.x[k * self.stride + b] = frames[b * INPUTS + k]
        self._end(INPUTS)
        self._hidden(1, False, self.fine)
        self._hidden(FINE_LAYERS, True, self.fine)
        self._hidden(1, False, self.coarse)
        self._hidden(COARSE_LAYERS, True, self.coarse)
        self._outputs(out)

    cdef void judge_feet(self, float *out) noexcept nogil:
        """Once, after `judge_blocks`."""
        self._hidden(1 + FINE_LAYERS, True, self.fine)
        self._outputs(out)

    cdef void _sum(self, bint add, float *y) noexcept nogil:
        cdef const tile *first = self.first[self.layer]
        self.layer += 1
        self.loops.sum(first, self.first[self.layer] - first, self.x, self.n, self.stride, add, y)

    cdef void _hidden(self, int count, bint add, float *y) noexcept nogil:
        cdef int planes = FINE if y == self.fine else COARSE
        for _ in range(count):
            self._sum(add, y)
            self.loops.rectify(y, planes, GROUP, PAIRS, self.n, self.stride, self.x)
            self._end(planes)

    cdef void _end(self, int planes) noexcept nogil:
        """Zeros as far as the first n blocks look. What later ones find does not matter."""
        cdef Py_ssize_t k
        for k in range(planes):
            memset(self.x + k * self.stride + self.n, 0, REACH * sizeof(float))

    cdef void _outputs(self, float *out) noexcept nogil:
        """A last layer, which leaves x as it is."""
        cdef Py_ssize_t b, k
        self._sum(False, self.coarse)
        for b in range(self.n):
            for k in range(OUTPUTS):
                out[b * OUTPUTS + k] = self.coarse[k * self.stride + b]
