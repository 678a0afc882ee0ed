cdef class Budget:
    cdef readonly int threads
    cdef readonly bint timed_out, interrupted
    cdef object pool  # see linalg.pool.pool_of
    cdef double started, deadline, next_signal_check

    cdef int poll(self) except -1 nogil
