"""The stages of reference/_events.py that follow the judgement."""

import numpy as np

from gaitcore.lumbar.methods.adaptive import settings as fixed

cimport cython
from libc.math cimport NAN, exp
from libc.stdint cimport int8_t, int64_t
from numpy cimport PyArray_DATA

from gaitcore.lumbar.methods.adaptive._fast._viterbi cimport STATES, best_path


cdef enum:
    FOLD = 4  # frames in a block

cdef double FRAME_S = fixed.FRAME_S, BLOCK_S = fixed.BLOCK_S, HALF_SAMPLE_S = 0.5 / fixed.RATE_HZ
cdef int OTHER = fixed.OTHER, WALKING = fixed.WALKING, SPEED = fixed.SPEED, ON_LIMB = fixed.ON_LIMB

ctypedef struct Step:
    double ic_s, fc_s, distance_m
    int64_t bout, run
    int8_t side

_STEP = np.dtype(
    [("ic_s", "f8"), ("fc_s", "f8"), ("distance_m", "f8"), ("bout", "i8"), ("run", "i8"), ("side", "i1")],
    align=True,
)
assert _STEP.itemsize == sizeof(Step)


cdef Py_ssize_t _longest(const float[:, ::1] blocks, Py_ssize_t n, const Py_ssize_t[::1] edges) except -1:
    """The blocks in the longest run, if the network's outputs and the edges fit the n activities."""
    cdef Py_ssize_t run, runs = edges.shape[0] - 1, longest = 0
    cdef bint fit = blocks.shape[0] == n and blocks.shape[1] > ON_LIMB and runs > 0
    for run in range(runs):
        fit = fit and 0 <= edges[run] < edges[run + 1] <= n
        longest = max(longest, edges[run + 1] - edges[run])
    if not fit:
        raise ValueError("need the network's outputs and the activity of each block of each run")
    return longest


def list_activities(const float[:, ::1] blocks, const int8_t[::1] activity, const Py_ssize_t[::1] edges):
    cdef Py_ssize_t run, first, b
    cdef double total
    _longest(blocks, activity.shape[0], edges)
    rows = []
    for run in range(edges.shape[0] - 1):
        first, total = edges[run], 0
        for b in range(edges[run], edges[run + 1]):
            total += blocks[b, ON_LIMB]
            if b + 1 == edges[run + 1] or activity[b + 1] != activity[b]:
                if activity[b] != OTHER:
                    times = (first - edges[run]) * BLOCK_S, (b + 1 - edges[run]) * BLOCK_S
                    rows.append((*times, activity[b], total / (b + 1 - first), run))
                first, total = b + 1, 0
    return np.array(rows).reshape(-1, 5)


def find_steps(
    const float[:, ::1] feet, const float[:, ::1] blocks, const int8_t[::1] activity,
    const Py_ssize_t[::1] edges, settings,
):
    if feet.shape[0] != FOLD * activity.shape[0] or feet.shape[1] != 2:
        raise ValueError("need the odds of both feet in each frame")
    cdef _Decoder decoder = _Decoder(settings, _longest(blocks, activity.shape[0], edges))
    # A swing and the stance after it take two frames at least.
    steps = np.empty(feet.shape[0] // 2 + 1, _STEP)
    cdef Step *first = <Step *>PyArray_DATA(steps)
    cdef Py_ssize_t run, b, rows = 0
    with nogil:
        for run in range(edges.shape[0] - 1):
            b = edges[run]
            if decoder.add_up(&blocks[b, 0], blocks.shape[1], &activity[b], edges[run + 1] - b):
                rows += decoder.list_steps(&feet[FOLD * b, 0], run, first + rows)
    return {name: steps[name][:rows].copy() for name in _STEP.names}


@cython.final
cdef class _Decoder:
    """The settings, and room to decode one run after another."""

    cdef const double[:, ::1] costs
    cdef double swing_odds, max_pause_s
    cdef Py_ssize_t reach, margin, min_steps, blocks, frames, bouts
    cdef const float *feet
    cdef double[::1] scores, travelled
    cdef int8_t[::1] path
    cdef Py_ssize_t[::1] swings, walked

    def __init__(self, settings, Py_ssize_t blocks):
        self.costs, self.swing_odds = settings.cycle_costs, settings.swing_odds
        self.max_pause_s, self.min_steps = settings.max_pause_s, settings.min_steps
        self.reach, self.margin = round(settings.timing_s / FRAME_S), round(settings.near_s / BLOCK_S)
        self.scores, self.path = np.empty(FOLD * blocks * STATES), np.empty(FOLD * blocks, np.int8)
        self.travelled, self.walked = np.zeros(blocks + 1), np.zeros(blocks + 1, np.intp)
        self.swings = np.zeros(FOLD * blocks + 6, np.intp)

    cdef bint add_up(
        self, const float *blocks, Py_ssize_t width, const int8_t *activity, Py_ssize_t n
    ) noexcept nogil:
        """Begin a run with the running totals of walking and of speed. Returns whether it has any walking."""
        cdef Py_ssize_t b
        self.blocks, self.frames = n, FOLD * n
        for b in range(n):
            self.walked[b + 1] = self.walked[b] + (activity[b] == WALKING)
            self.travelled[b + 1] = self.travelled[b] + max(<double>blocks[b * width + SPEED], 0.0)
        return self.walked[n] > 0

    cdef Py_ssize_t list_steps(self, const float *feet, Py_ssize_t run, Step *steps) noexcept nogil:
        cdef const Py_ssize_t *swings = &self.swings[0]
        cdef const Py_ssize_t *walked = &self.walked[0]
        cdef Py_ssize_t k, b, frame, lift, land, middle, rows = 0, first_row = 0, last_block = 0
        cdef double time, lifted, reached, last_reached = 0
        cdef int foot, rests
        cdef Step *last
        self.feet = feet
        for k in range(2, 2 * self.find_swings() + 2, 2):
            lift, land = swings[k], swings[k + 1]
            b, middle, foot = land // FOLD, (lift + land) // 2, self.path[lift] // 2
            if land == self.frames:
                continue
            if walked[min(b + self.margin + 1, self.blocks)] == walked[max(b - self.margin, 0)]:
                continue
            frame = min(land + self.reach, (swings[k + 2] + swings[k + 3]) // 2)
            time = self.mean_time(foot, -1, land, max(land - self.reach, middle), frame)
            reached, rests = self.travelled_by(time), walked[b] - walked[last_block] < b - last_block
            if rows > first_row and time - steps[rows - 1].ic_s > (2 - rests) * self.max_pause_s:
                first_row = rows = self.end_bout(first_row, rows)
            if rows > first_row:
                last = steps + rows - 1
                last.distance_m = (reached - last_reached) * BLOCK_S
                if last.side != 2 * foot - 1:
                    frame = max(lift - self.reach, (swings[k - 2] + swings[k - 1]) // 2)
                    lifted = self.mean_time(foot, 1, lift, frame, min(lift + self.reach, middle))
                    last.fc_s = max(lifted, last.ic_s)
            steps[rows] = Step(time, NAN, NAN, self.bouts, run, 2 * foot - 1)
            rows, last_block, last_reached = rows + 1, b, reached
        return self.end_bout(first_row, rows)

    cdef Py_ssize_t end_bout(self, Py_ssize_t first_row, Py_ssize_t rows) noexcept nogil:
        """Returns the rows that are kept."""
        if rows - first_row < self.min_steps:
            return first_row
        self.bouts += 1
        return rows

    cdef Py_ssize_t find_swings(self) noexcept nogil:
        """Fill `swings` with each lift and landing in turn, between two empty swings at the ends."""
        cdef Py_ssize_t frame, count = 2, n = self.frames
        cdef double *scores = &self.scores[0]
        cdef int8_t *path = &self.path[0]
        for frame in range(n):  # the phases with a foot in the air are the odd ones
            scores[0], scores[1] = 0, self.feet[2 * frame] + self.swing_odds
            scores[2], scores[3] = 0, self.feet[2 * frame + 1] + self.swing_odds
            scores += STATES
        best_path(&self.scores[0], n, &self.costs[0, 0], path)
        for frame in range(n + 1):
            self.swings[count] = frame
            count += (path[frame] & 1 if frame < n else 0) != count & 1
        self.swings[count] = self.swings[count + 1] = n
        return count // 2 - 1

    cdef double travelled_by(self, double time) noexcept nogil:
        cdef double position = (time + HALF_SAMPLE_S) / BLOCK_S
        cdef Py_ssize_t b = min(<Py_ssize_t>position, self.blocks - 1) if position > 0 else 0
        return self.travelled[b] + (position - b) * (self.travelled[b + 1] - self.travelled[b])

    cdef double mean_time(
        self, int foot, int sign, Py_ssize_t at, Py_ssize_t first, Py_ssize_t last
    ) noexcept nogil:
        cdef double total = 1e-9, moment = 1e-9 * at, before = self.chance(first - 1, foot), now, weight
        cdef Py_ssize_t frame
        for frame in range(first, last + 1):
            now = self.chance(frame, foot)
            weight, before = max(sign * (now - before), 0.0), now
            total, moment = total + weight, moment + weight * frame
        return moment / total * FRAME_S - HALF_SAMPLE_S

    cdef inline double chance(self, Py_ssize_t frame, int foot) noexcept nogil:
        cdef double odds = self.feet[2 * min(max(frame, 0), self.frames - 1) + foot]
        return 1 / (1 + exp(-min(max(odds, -30.0), 30.0)))
