from ipmcore.base.race cimport Race


cdef class Budget:
    cdef readonly bint timed_out, interrupted
    cdef int thread_limit  # 0 until it is needed, if the user gave none
    cdef object pool  # see pool.pool_of
    cdef object blas_scope
    cdef readonly double memory_limit  # the user's, in bytes
    cdef readonly double memory_held  # the part of it that is not free for a factor
    cdef readonly double spent  # predicted seconds of analysis so far
    cdef Race race  # while another method runs alongside
    cdef double started, deadline, next_signal_check

    cdef int thread_count(self) except -1
    cdef object blas_threads(self, int count)
    cdef int close(self) except -1
    cdef int charge(self, double seconds) except -1
    cdef int give_way(self) except -1
    cdef int poll(self) except -1 nogil
