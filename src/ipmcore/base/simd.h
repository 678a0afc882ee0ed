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
#define IPM_INLINED __attribute__((always_inline)) void
#else
#define IPM_LANES 1
typedef double ipm_lanes;
#define ipm_fetch(p) (*(p))
#define ipm_put(p, v) (*(p) = (v))
#define ipm_spread(x) (x)
#define ipm_sum(v) (v)
#define ipm_prefetch(p) ((void)0)
#define IPM_INLINED void
#endif

/* Whether those vectors are the widest arithmetic that this processor has. */
#if IPM_LANES == 4 && defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) \
    && __GNUC__ >= 12
#define ipm_lanes_are_native() \
    (__builtin_cpu_supports("x86-64-v3") && !__builtin_cpu_supports("x86-64-v4"))
#else
#define ipm_lanes_are_native() 0
#endif

#endif
