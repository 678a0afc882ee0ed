/* What differs between compilers and systems: vector dispatch and the clock. */
#ifndef IPM_PLATFORM_H
#define IPM_PLATFORM_H

#include <stdlib.h>

/* The loader picks a clone for the running processor, so one binary serves them all. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) \
    && !defined(__SANITIZE_ADDRESS__)
#if __GNUC__ >= 12
#define IPM_VECTORISED \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"))) void
#else
#define IPM_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default"))) void
#endif
#else
#define IPM_VECTORISED void
#endif

typedef double *__restrict ipm_out;
typedef const double *__restrict ipm_in;

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
static inline double ipm_clock(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}
#else
#include <time.h>
static inline double ipm_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif
