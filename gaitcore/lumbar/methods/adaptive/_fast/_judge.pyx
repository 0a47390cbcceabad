"""reference/_judge.py and the stages that it calls. They count blocks with n, and `sums` is spare room."""

import numpy as np

from gaitcore.lumbar.methods.adaptive import settings as fixed
from gaitcore.lumbar.methods.adaptive._judged import Judged

from libc.math cimport M_PI, ceil, cos, fabs, sqrt
from libc.stdint cimport int8_t
from libc.string cimport memset
from numpy cimport PyArray_DATA

from gaitcore._wide cimport wide
from gaitcore.lumbar.methods._runs cimport Run, pack
from gaitcore.lumbar.methods._vectors cimport Vector, cross, dot, numbers, plus, scaled, smooth, unit, vectors
from gaitcore.lumbar.methods.adaptive._fast._network cimport Network
from gaitcore.lumbar.methods.adaptive._fast._viterbi cimport STATES, best_path


cdef enum:
    BLOCK = 8
    FRAME = 2
    FOLD = BLOCK // FRAME
    INPUTS = 3 * FRAME + 1
    OUTPUTS = 8

assert (BLOCK, FRAME, OUTPUTS) == (fixed.BLOCK, fixed.FRAME, fixed.ON_LIMB + 1)
cdef double RATE_HZ = fixed.RATE_HZ, BLOCK_S = fixed.BLOCK_S, UPRIGHT = fixed.UPRIGHT
cdef double QUIET_G = fixed.QUIET_G, BRISK_G = fixed.BRISK_G
cdef int GRAVITY_BLOCKS = fixed.GRAVITY_BLOCKS, LEVEL_BLOCKS = fixed.LEVEL_BLOCKS
cdef int WALKING = fixed.WALKING, AHEAD = fixed.AHEAD, TO_RIGHT = fixed.TO_RIGHT
cdef int MOST_PASSES = fixed.MOST_PASSES


def judge(runs, settings, frame, weights):
    cdef bytearray packed = pack(runs)
    cdef const Run *run = <Run *><char *>packed
    cdef Py_ssize_t count = len(runs), window = settings.forward_blocks, longest = 1, k, b, n
    cdef const Vector *stated = NULL
    if frame is not None:
        frame = np.ascontiguousarray(frame, float)
        stated = vectors(frame, 3)
    cdef Py_ssize_t[::1] edges = np.zeros(count + 1, np.intp)
    cdef double[::1] start_s = np.empty(count)
    with nogil:
        for k in range(count):
            start_s[k] = grid_start(run[k].acc, run[k].n, run[k].fs)
            n = <Py_ssize_t>ceil((run[k].n / run[k].fs - start_s[k]) / BLOCK_S)
            edges[k + 1], longest = edges[k] + n, max(longest, n)

    cdef Py_ssize_t total = edges[count]
    judged = Judged(
        edges=edges.base,
        start_s=start_s.base,
        samples=np.empty((total, BLOCK, 3)),
        movement=np.empty((total, BLOCK, 3)),
        up=np.empty((total, 3)),
        level=np.empty(total),
        guess=np.empty((total, 3)),
        frames=np.empty((total * FOLD, INPUTS), np.float32),
        blocks=np.empty((total, OUTPUTS), np.float32),
        activity=np.empty(total, np.int8),
        forward=np.empty((total, 3)),
        feet=np.empty((total * FOLD, 2), np.float32),
    )
    cdef Vector *samples = vectors(judged.samples, total * BLOCK)
    cdef Vector *movement = vectors(judged.movement, total * BLOCK)
    cdef Vector *up = vectors(judged.up, total)
    cdef Vector *guess = vectors(judged.guess, total)
    cdef Vector *forward = vectors(judged.forward, total)
    cdef double *level = numbers(judged.level, total)
    cdef float *frames = <float *>PyArray_DATA(judged.frames)
    cdef float *blocks = <float *>PyArray_DATA(judged.blocks)
    cdef float *feet = <float *>PyArray_DATA(judged.feet)
    cdef int8_t *activity = <int8_t *>PyArray_DATA(judged.activity)
    cdef double[::1] sums = np.empty(4 * longest + 3)
    cdef Network network = Network(weights, longest)
    cdef const double[:, ::1] costs = settings.activity_costs
    cdef double walking_odds = settings.walking_odds, agreement
    cdef double enough = cos(settings.forward_error_deg * M_PI / 180)
    cdef bint walks = False
    with nogil:
        for k in range(count):
            n = edges[k + 1] - edges[k]
            to_grid(run[k].acc, run[k].n, run[k].fs, start_s[k], n, samples)
            remove_gravity(samples, n, &sums[0], movement, up, level)
            if stated:
                stated_forward(stated, up, n, forward)
            else:
                first_forward(movement, up, n, window, &sums[0], forward)
            for _ in range(MOST_PASSES):
                for b in range(n):
                    guess[b] = forward[b]
                to_body_frame(movement, level, up, guess, n, frames)
                network.judge_blocks(frames, n, blocks)
                walks = find_activities(blocks, n, walking_odds, &costs[0, 0], &sums[0], activity)
                agreement = found_forward(blocks, activity, up, guess, n, window, &sums[0], forward)
                if stated or agreement >= enough:
                    break
            if walks:
                network.judge_feet(feet)
            else:
                memset(feet, 0, n * FOLD * 2 * sizeof(float))
            samples, movement = samples + n * BLOCK, movement + n * BLOCK
            up, level, guess, forward, activity = up + n, level + n, guess + n, forward + n, activity + n
            frames, blocks, feet = frames + n * FOLD * INPUTS, blocks + n * OUTPUTS, feet + n * FOLD * 2
    return judged


cdef inline Vector level_with(Vector a, Vector up) noexcept nogil:
    return unit(plus(a, -dot(a, up), up))


cdef double grid_start(const Vector *acc, Py_ssize_t count, double fs) noexcept nogil:
    cdef Py_ssize_t peak = 0, i
    cdef double largest = 0, size
    for i in range(count):
        size = dot(acc[i], acc[i])
        if size > largest:
            largest, peak = size, i
    return peak / fs - ceil(peak / fs / BLOCK_S) * BLOCK_S


cdef wide to_grid(
    const Vector *acc, Py_ssize_t count, double fs, double start_s, Py_ssize_t n, Vector *samples
) noexcept nogil:
    cdef Py_ssize_t points = max(2, <Py_ssize_t>(fs / RATE_HZ + 0.5)), i, k, before
    cdef double step = fs / (RATE_HZ * points), first = start_s * fs - step * (points - 1) / 2, position
    cdef Vector total
    for i in range(n * BLOCK):
        total = Vector(0, 0, 0)
        for k in range(i * points, (i + 1) * points):
            position = min(max(first + k * step, 0.0), count - 1.0)
            before = min(<Py_ssize_t>position, count - 2)
            position -= before
            total = plus(plus(total, 1 - position, acc[before]), position, acc[before + 1])
        samples[i] = scaled(1.0 / points, total)


cdef wide remove_gravity(
    const Vector *samples, Py_ssize_t n, double *sums, Vector *movement, Vector *up, double *level
) noexcept nogil:
    cdef Py_ssize_t b, i
    cdef Vector gravity, rest
    cdef double size, share
    for b in range(n):
        gravity = Vector(0, 0, 0)
        for i in range(b * BLOCK, (b + 1) * BLOCK):
            gravity = plus(gravity, 1.0 / BLOCK, samples[i])
        up[b] = gravity
    smooth(<double *>up, n, 3, GRAVITY_BLOCKS, sums)
    smooth(<double *>up, n, 3, GRAVITY_BLOCKS, sums)
    for b in range(n):
        gravity, size = up[b], 0
        for i in range(b * BLOCK, (b + 1) * BLOCK):
            movement[i] = rest = plus(samples[i], -1, gravity)
            size += dot(rest, rest) / BLOCK
        level[b] = size
    smooth(level, n, 1, LEVEL_BLOCKS, sums)
    for b in range(n):
        level[b], up[b] = sqrt(max(level[b], 0.0)), unit(up[b])
        share = 1 / (level[b] + QUIET_G)
        for i in range(b * BLOCK, (b + 1) * BLOCK):
            movement[i] = scaled(share, movement[i])


cdef void stated_forward(const Vector *frame, const Vector *up, Py_ssize_t n, Vector *forward) noexcept nogil:
    cdef Py_ssize_t b
    for b in range(n):
        forward[b] = level_with(frame[0 if fabs(dot(up[b], frame[2])) > UPRIGHT else 2], up[b])


cdef void first_forward(
    const Vector *movement, const Vector *up, Py_ssize_t n, Py_ssize_t window, double *sums, Vector *forward
) noexcept nogil:
    cdef Py_ssize_t last = n * BLOCK - 1, b, i
    cdef Vector vote, fall
    for b in range(n):
        vote = Vector(0, 0, 0)
        for i in range(b * BLOCK, (b + 1) * BLOCK):
            fall = plus(movement[max(i - 2, 0)], -1, movement[min(i + 2, last)])
            vote = plus(vote, dot(movement[i], up[b]), fall)
        forward[b] = vote
    smooth(<double *>forward, n, 3, window, sums)
    for b in range(n):
        forward[b] = level_with(forward[b], up[b])


cdef wide to_body_frame(
    const Vector *movement, const double *level, const Vector *up, const Vector *forward, Py_ssize_t n,
    float *frames,
) noexcept nogil:
    cdef Py_ssize_t b, i
    cdef Vector right
    cdef float loudness
    for b in range(n):
        right, loudness = cross(forward[b], up[b]), (level[b] - BRISK_G) / (level[b] + BRISK_G)
        for _ in range(FOLD):
            for i in range(FRAME):
                frames[3 * i], frames[3 * i + 1] = dot(movement[i], up[b]), dot(movement[i], right)
                frames[3 * i + 2] = dot(movement[i], forward[b])
            frames[3 * FRAME] = loudness
            frames, movement = frames + INPUTS, movement + FRAME


cdef bint find_activities(
    const float *blocks, Py_ssize_t n, double walking_odds, const double *costs, double *scores,
    int8_t *activity,
) noexcept nogil:
    """Returns whether any is walking."""
    cdef Py_ssize_t b, k
    for b in range(n):
        for k in range(STATES):
            scores[b * STATES + k] = blocks[b * OUTPUTS + k]
        scores[b * STATES + WALKING] += walking_odds
    best_path(scores, n, costs, activity)
    for b in range(n):
        if activity[b] == WALKING:
            return True
    return False


cdef double found_forward(
    const float *blocks, const int8_t *activity, const Vector *up, const Vector *guess, Py_ssize_t n,
    Py_ssize_t window, double *sums, Vector *forward,
) noexcept nogil:
    cdef Py_ssize_t b
    cdef double agreement = 1
    for b in range(n):
        forward[b] = Vector(0, 0, 0)
        if activity[b] == WALKING:
            forward[b] = scaled(blocks[b * OUTPUTS + AHEAD], guess[b])
            forward[b] = plus(forward[b], blocks[b * OUTPUTS + TO_RIGHT], cross(guess[b], up[b]))
    smooth(<double *>forward, n, 3, window, sums)
    for b in range(n):
        forward[b] = level_with(plus(forward[b], 1e-6, guess[b]), up[b])
        if activity[b] == WALKING:
            agreement = min(agreement, dot(forward[b], guess[b]))
    return agreement
