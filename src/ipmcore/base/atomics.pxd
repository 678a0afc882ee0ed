cdef extern from "base/atomics.h" nogil:
    ctypedef int atomic "ipm_atomic"
    int load "ipm_load"(atomic* place)
    void store "ipm_store"(atomic* place, int value)
    void publish "ipm_publish"(atomic* place, int value)  # orders only the writes before it
    int add "ipm_add"(atomic* place, int change)  # returns the old value
    bint replace "ipm_replace"(atomic* place, int old, int value)
    void pause "ipm_pause"()
    void yield_core "ipm_yield"()
    long process_id "ipm_process"()
    unsigned flush_subnormals "ipm_flush_subnormals"()
    void restore_rounding "ipm_restore_rounding"(unsigned mode)


cdef inline bint back_off(Py_ssize_t attempt) noexcept nogil:
    """Wait a moment. Now and then this offers the core to other threads, and says so."""
    if attempt % 64 < 63:
        pause()
        return False
    yield_core()
    return True
