/* What the thread pool needs from the compiler and the system. */
#ifndef IPM_ATOMICS_H
#define IPM_ATOMICS_H

#include "platform.h"

#ifdef _MSC_VER
#include <intrin.h>
typedef volatile long ipm_atomic;
#define ipm_load(p) _InterlockedOr(p, 0)
#define ipm_store(p, v) ((void)_InterlockedExchange(p, v))
#define ipm_publish(p, v) ipm_store(p, v)
#define ipm_add(p, v) _InterlockedExchangeAdd(p, v)
#define ipm_replace(p, old, v) (_InterlockedCompareExchange(p, v, old) == (old))
#else
typedef int ipm_atomic;
#define ipm_load(p) __atomic_load_n(p, __ATOMIC_SEQ_CST)
#define ipm_store(p, v) __atomic_store_n(p, v, __ATOMIC_SEQ_CST)
#define ipm_publish(p, v) __atomic_store_n(p, v, __ATOMIC_RELEASE)
#define ipm_add(p, v) __atomic_fetch_add(p, v, __ATOMIC_SEQ_CST)
#define ipm_replace(p, old, v) __sync_bool_compare_and_swap(p, old, v)
#endif

#ifdef _WIN32
#define ipm_yield() ((void)SwitchToThread())
#define ipm_process() ((long)GetCurrentProcessId())
#else
#include <sched.h>
#include <unistd.h>
#define ipm_yield() ((void)sched_yield())
#define ipm_process() ((long)getpid())
#endif

/* Fill decays geometrically along a chain, and many x86 cores take a hundred cycles over each
   subnormal number, so tasks round those to zero. */
#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
#define ipm_pause() _mm_pause()
#define ipm_restore_rounding(mode) _mm_setcsr(mode)
static inline unsigned ipm_flush_subnormals(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8000);
    return mode;
}
#else
#define ipm_pause() ((void)0)
#define ipm_restore_rounding(mode) ((void)(mode))
#define ipm_flush_subnormals() 0u
#endif

#endif
