from ipmcore.base.memory cimport Arena
from ipmcore.base.pool cimport Pool
from ipmcore.base.types cimport index_t
from ipmcore.linalg.ldl.layout cimport Layout, Panel, Segment
from ipmcore.linalg.ldl.sweeps cimport Sweep


cdef class Substitution:
    cdef Arena arena
    cdef Layout layout
    cdef Pool pool
    cdef Sweep shared
    cdef Py_ssize_t work_length
    cdef Py_ssize_t mirror  # from L to the factor that the backward sweeps read
    cdef double* sides  # the caller's right-hand sides
    cdef const Panel* panel  # the one that the threads are sharing
    cdef int n_shares

    cdef int prepare(
        self, Layout layout, Pool pool, const double* values, const index_t* rows,
        const double* inverse, Py_ssize_t mirror,
    ) except -1
    cdef int solve(self, double* sides, int count) except -1 nogil
    cdef Sweep sweep_of(self, int worker) noexcept nogil
    cdef Sweep backward_sweep_of(self, int worker) noexcept nogil
    cdef void load(self, const Segment* segment) noexcept nogil
    cdef void forward_thin(self, const Segment* segment, index_t shift) noexcept nogil
    cdef void backward_thin(self, const Segment* segment) noexcept nogil
    cdef int forward_top(self) except -1 nogil
    cdef int backward_top(self) except -1 nogil
    cdef int shares_of(self, const Panel* panel) noexcept nogil
