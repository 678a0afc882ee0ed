"""Keeps the program's response to SIGTERM while a library tries to take the signal over.

METIS raises SIGTERM to report its own errors, and so installs a handler that jumps out of the call.
A SIGTERM from outside would be swallowed, or would jump from the wrong thread and crash. Blocking
the signal only sends it to another thread, so a watching thread puts the program's handler back.
"""

cimport cython

cdef extern from * nogil:
    """
    #ifdef _WIN32  /* where no other process can send the signal */
    typedef int ipm_watch;
    #define ipm_start_watch(watch) 1
    #define ipm_end_watch(watch) ((void)0)
    #else
    #include <pthread.h>
    #include <signal.h>
    #include <time.h>
    #include "base/atomics.h"

    /* Nanoseconds between looks, until the handler is first taken and after that. */
    enum { IPM_ALERT_PAUSE = 20000, IPM_CALM_PAUSE = 500000 };

    typedef struct { struct sigaction action; pthread_t thread; ipm_atomic awake, done; } ipm_watch;

    static void *ipm_keep_handler(void *argument) {
        ipm_watch *watch = (ipm_watch *)argument;
        struct timespec pause = {0, IPM_ALERT_PAUSE};
        struct sigaction present;
        ipm_store(&watch->awake, 1);
        while (!ipm_load(&watch->done)) {
            sigaction(SIGTERM, NULL, &present);
            if (present.sa_handler != watch->action.sa_handler) {
                sigaction(SIGTERM, &watch->action, NULL);
                pause.tv_nsec = IPM_CALM_PAUSE;
            }
            nanosleep(&pause, NULL);
        }
        return NULL;
    }

    static int ipm_start_watch(ipm_watch *watch) {
        watch->awake = watch->done = 0;
        sigaction(SIGTERM, NULL, &watch->action);
        if (pthread_create(&watch->thread, NULL, ipm_keep_handler, watch)) return 0;
        while (!ipm_load(&watch->awake)) ipm_yield();
        return 1;
    }

    /* METIS restores the handler, but not its flags. */
    static void ipm_end_watch(ipm_watch *watch) {
        ipm_store(&watch->done, 1);
        pthread_join(watch->thread, NULL);
        sigaction(SIGTERM, &watch->action, NULL);
    }
    #endif
    """
    ctypedef struct Watch "ipm_watch":
        pass
    bint start_watch "ipm_start_watch"(Watch* watch)
    void end_watch "ipm_end_watch"(Watch* watch)


@cython.final
cdef class SignalGuard:
    """A context for one call. Entering it raises MemoryError if no thread can be started."""

    cdef Watch watch

    def __enter__(self):
        if not start_watch(&self.watch):
            raise MemoryError("cannot start a thread")

    def __exit__(self, *_error):
        end_watch(&self.watch)
