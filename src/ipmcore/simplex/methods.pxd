cimport cython
from libc.stdint cimport uint64_t

from ipmcore.base.memory cimport Arena
from ipmcore.base.race cimport Race
from ipmcore.base.types cimport index_t
from ipmcore.simplex.basis cimport Basis
from ipmcore.simplex.flipping cimport BoundFlipping
from ipmcore.simplex.lines cimport Packed
from ipmcore.simplex.pricing cimport Candidates
from ipmcore.simplex.ratio cimport Block


cdef enum:
    FINISHED = -2
    EXHAUSTED = -3


@cython.final
cdef class Simplex:
    cdef Arena arena
    cdef Basis t
    cdef double tolerance
    cdef Py_ssize_t steps
    cdef public Py_ssize_t max_steps
    cdef index_t stalled, factorisations
    cdef uint64_t seed
    cdef double* weight
    cdef double* excused
    cdef Candidates candidates
    cdef BoundFlipping flipping
    cdef double renewal_at
    cdef Race race
    cdef double last_work, work_per_step

    cdef bint may_go_on(self) noexcept nogil
    cdef double random(self) noexcept nogil
    cdef void price(self, index_t k, double violation) noexcept nogil
    cdef void price_basic(self, const Packed* changed) noexcept nogil
    cdef bint renewal_is_due(self, bint was_worn) noexcept nogil
    cdef void reset_weights(self) noexcept nogil
    cdef void start_dual(self) noexcept nogil
    cdef void perturb_costs(self, double size) noexcept nogil
    cdef index_t dual(self) except -1 nogil
    cdef int dual_step(self, index_t leaving, double sign, Block block) except -1 nogil
    cdef void update_steepest_edges(self, index_t entering, double pivot) noexcept nogil
    cdef void start_primal(self) noexcept nogil
    cdef void perturb_bounds(self) noexcept nogil
    cdef index_t primal(self) except -1 nogil
    cdef int primal_step(self, index_t entering, double sign, Block block) except -1 nogil
    cdef bint violated(self, bint primal) noexcept nogil
    cdef int run_excusing(self, bint primal) except -1 nogil
