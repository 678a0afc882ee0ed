/* What differs between compilers and systems: vector dispatch, memory and the clock. */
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

#ifdef __SANITIZE_ADDRESS__
#define IPM_LARGEST_PIECE 0
#else
#define IPM_LARGEST_PIECE 4096
#endif

/* Filling a large matrix otherwise spends most of its time in page faults. */
#ifdef __linux__
#include <sys/mman.h>
static inline void ipm_prefer_huge_pages(void *block, size_t size) {
    size_t skipped = 4096 - (size_t)block % 4096;
    if (size >= 1 << 22) madvise((char *)block + skipped, size - skipped, MADV_HUGEPAGE);
}
#else
#define ipm_prefer_huge_pages(block, size) ((void)0)
#endif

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
