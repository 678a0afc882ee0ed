/* A short vector of doubles that Cython code can add and multiply like a number. Inside a
   `vectorised` function it is one AVX register; other targets split it. */
#ifndef IPM_SIMD_H
#define IPM_SIMD_H

#include "platform.h"

#if defined(__GNUC__) && !defined(IPM_NO_VECTOR_TYPES)
#define IPM_LANES 4
typedef double ipm_lanes __attribute__((vector_size(32)));
typedef double ipm_loose_lanes __attribute__((vector_size(32), aligned(8), may_alias));
#define ipm_fetch(p) (*(const ipm_loose_lanes *)(p))
#define ipm_put(p, v) (*(ipm_loose_lanes *)(p) = (v))
#define ipm_spread(x) ((ipm_lanes){x, x, x, x})
#define ipm_sum(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))
#define ipm_prefetch(p) __builtin_prefetch(p)
#define IPM_WIDE 8  /* the same for AVX-512 */
typedef double ipm_wide __attribute__((vector_size(64)));
typedef double ipm_loose_wide __attribute__((vector_size(64), aligned(8), may_alias));
#define ipm_fetch_wide(p) (*(const ipm_loose_wide *)(p))
#define ipm_put_wide(p, v) (*(ipm_loose_wide *)(p) = (v))
#define ipm_spread_wide(x) ((ipm_wide){x, x, x, x, x, x, x, x})
#define IPM_INLINED __attribute__((always_inline)) void
#else
#define IPM_LANES 1
typedef double ipm_lanes;
#define ipm_fetch(p) (*(p))
#define ipm_put(p, v) (*(p) = (v))
#define ipm_spread(x) (x)
#define ipm_sum(v) (v)
#define ipm_prefetch(p) ((void)0)
#define IPM_WIDE 1
typedef double ipm_wide;
#define ipm_fetch_wide ipm_fetch
#define ipm_put_wide ipm_put
#define ipm_spread_wide ipm_spread
#define IPM_INLINED void
#endif

/* Whether these vectors reach the widest arithmetic of this processor, and which kind does. */
#if IPM_LANES == 4 && defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) \
    && __GNUC__ >= 12
#define ipm_lanes_are_native() __builtin_cpu_supports("x86-64-v3")
#define ipm_has_wide_lanes() __builtin_cpu_supports("x86-64-v4")
#else
#define ipm_lanes_are_native() 0
#define ipm_has_wide_lanes() 0
#endif

#endif
