/* The network's two loops, over planes: rows of one number for each block, `stride` apart.
 *
 * The lanes of a vector are blocks, so each output is summed in the same order at any vector width, and
 * never with a fused multiply-add. Both loops work in whole vectors, up to MOST_LANES * SPAN blocks past n.
 */
#include <stddef.h>
#include <string.h>

enum { TILE = 6, SPAN = 2, MOST_LANES = 16 }; /* TILE * SPAN vectors of sums stay in registers */

/* Up to TILE consecutive outputs that are weighted sums of the same inputs. */
typedef struct {
    const float *weights; /* (1 + terms, outputs); the first row is the bias */
    const ptrdiff_t *offsets; /* of each term's input */
    int terms, outputs, plane;
} tile;

typedef struct {
    /* y = the tiles' sums over x, or with `add`, y += them. */
    void (*sum)(const tile *, int count, const float *x, ptrdiff_t n, ptrdiff_t stride, int add, float *y);
    /* x = the positive part of y's channels. Each `group` of planes has the sums of `pairs` pairs of
     * channels, then single channels, then the pairs' differences. */
    void (*rectify)(const float *y, int planes, int group, int pairs, ptrdiff_t n, ptrdiff_t stride, float *x);
} loops;

#if defined(__GNUC__)
#define VECTOR(LANES) __attribute__((vector_size(4 * LANES), aligned(4), may_alias))
#define UNROLLED _Pragma("GCC unroll 16")
#define POSITIVE(x) ((vec)((__typeof__((x) > 0))(x) & ((x) > 0)))
#define BASE_LANES 4
#else
#define VECTOR(LANES)
#define UNROLLED
#define POSITIVE(x) ((x) > 0 ? (x) : 0)
#define BASE_LANES 1
#endif

#define AT(pointer) (*(vec *)(pointer))
#define EACH(OUTPUTS) UNROLLED for (int o = 0; o < OUTPUTS; o++) UNROLLED for (int v = 0; v < SPAN; v++)

#define SUM_TILE(LANES, OUTPUTS)                                                                             \
    case OUTPUTS: {                                                                                          \
        vec sum[OUTPUTS][SPAN], in[SPAN], zero = {0};                                                        \
        const float *w = one->weights;                                                                       \
        float *out = y + one->plane * stride + t;                                                            \
        EACH(OUTPUTS) sum[o][v] = w[o] - zero;                                                               \
        for (int k = 0; k < one->terms; k++) {                                                               \
            w += OUTPUTS;                                                                                    \
            EACH(1) in[v] = AT(x + t + one->offsets[k] + v * LANES);                                         \
            EACH(OUTPUTS) sum[o][v] += w[o] * in[v];                                                         \
        }                                                                                                    \
        if (add) EACH(OUTPUTS) sum[o][v] += AT(out + o * stride + v * LANES);                                \
        EACH(OUTPUTS) AT(out + o * stride + v * LANES) = sum[o][v];                                          \
    } break;

#define DEFINE_LOOPS(NAME, LANES, TARGET)                                                                    \
    static TARGET void sum_##NAME(                                                                           \
        const tile *tiles, int count, const float *x, ptrdiff_t n, ptrdiff_t stride, int add, float *y) {    \
        typedef float vec VECTOR(LANES);                                                                     \
        for (ptrdiff_t t = 0; t < n; t += SPAN * LANES)                                                      \
            for (const tile *one = tiles; one < tiles + count; one++)                                        \
                switch (one->outputs) {                                                                      \
                    SUM_TILE(LANES, 1) SUM_TILE(LANES, 2) SUM_TILE(LANES, 3)                                 \
                    SUM_TILE(LANES, 4) SUM_TILE(LANES, 5) SUM_TILE(LANES, 6)                                 \
                }                                                                                            \
    }                                                                                                        \
    static TARGET void rectify_##NAME(                                                                       \
        const float *y, int planes, int group, int pairs, ptrdiff_t n, ptrdiff_t stride, float *x) {         \
        typedef float vec VECTOR(LANES);                                                                     \
        const ptrdiff_t apart = (group - pairs) * stride;                                                    \
        for (int p = 0; p < planes; p++, x += stride, y += stride)                                           \
            if (p % group < pairs)                                                                           \
                for (ptrdiff_t t = 0; t < n; t += LANES) {                                                   \
                    vec a = AT(y + t) + AT(y + t + apart), b = AT(y + t) - AT(y + t + apart);                \
                    AT(x + t) = POSITIVE(a) + POSITIVE(b);                                                   \
                    AT(x + t + apart) = POSITIVE(a) - POSITIVE(b);                                           \
                }                                                                                            \
            else if (p % group < group - pairs)                                                              \
                for (ptrdiff_t t = 0; t < n; t += LANES) AT(x + t) = POSITIVE(AT(y + t));                    \
    }                                                                                                        \
    static const loops NAME = {sum_##NAME, rectify_##NAME};

DEFINE_LOOPS(base_loops, BASE_LANES, )
#if defined(__GNUC__) && defined(__x86_64__)
DEFINE_LOOPS(avx2_loops, 8, __attribute__((target("avx2"))))
DEFINE_LOOPS(avx512_loops, 16, __attribute__((target("avx512f"))))
#else
#define avx2_loops base_loops
#define avx512_loops base_loops
#endif

/* `level` is the name of the vector code that the kernels have chosen for this processor. */
static inline loops loops_for(const char *level) {
    return !strcmp(level, "avx512") ? avx512_loops : !strcmp(level, "avx2") ? avx2_loops : base_loops;
}
