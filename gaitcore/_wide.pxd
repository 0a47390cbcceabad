# A function declared `cdef wide name(...)` returns nothing, and where the compiler and the loader allow it,
# is built a second time for AVX2, with all that it calls. The arithmetic is the same, and so is every bit.

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define WIDE_VOID __attribute__((target_clones("avx2", "default"), flatten)) void
    typedef double lanes __attribute__((vector_size(32)));
    #elif defined(__GNUC__)
    #define WIDE_VOID void
    typedef double lanes __attribute__((vector_size(16)));
    #else
    #define WIDE_VOID void
    typedef double lanes;
    #endif
    #if defined(__GNUC__)
    #define FETCH_AHEAD(p) __builtin_prefetch((const char *)(p) + 2048)
    #else
    #define FETCH_AHEAD(p)
    #endif
    enum { LANES = sizeof(lanes) / sizeof(double) };
    """
    ctypedef void wide "WIDE_VOID"
    # A vector, for exact sums that compilers do not vectorise by themselves. Cython takes it for a double.
    ctypedef double lanes
    enum: LANES
    void FETCH_AHEAD(const double *) noexcept nogil  # a hint, which may point past the end
