"""Choose and build a factoriser."""

from libc.math cimport INFINITY, sqrt

from ipmcore.base.blas cimport load_blas
from ipmcore.base.matrix cimport Csc
from ipmcore.base.simd cimport lanes_are_native
from ipmcore.linalg.ordering.analysis cimport Analysis

from ipmcore.base.address_space import CHOLMOD, require_room_to_load
from ipmcore.base.resources import spare_memory
from ipmcore.base.threads import blas_suits_helpers, reserve_buffers
from ipmcore.linalg.ldl.supernodal import SupernodalLDL

# Loading BLAS and taking over its threads costs up to 0.1 s. From this many flops on, a solve
# earns that back: soon where BLAS has wider vectors than our own kernels, and late where not.
cdef double BLAS_FLOPS = 5e8
cdef double BLAS_FLOPS_AT_FULL_WIDTH = 1e12
# A smaller factor is allocated without asking the system for its limits.
UNCHECKED_BYTES = 20e6
cdef double UNCHECKED_ENTRIES = 1e5  # and a smaller matrix is ordered without asking
cdef double BETTER_ORDERING = 3  # how much a second ordering may be expected to shrink a factor


class FactorTooLarge(MemoryError):
    """The factor would not fit in the memory that this process may use."""


def load_cholmod():
    """The library or None, and its version or what is wrong. MemoryError if it has no room."""
    require_room_to_load(CHOLMOD)
    from ipmcore.linalg.cholmod import find_library

    return find_library()


def cholmod_available():
    try:
        return load_cholmod()[0] is not None
    except MemoryError:
        return False


def cholmod_status():
    """The version of scikit-sparse, or why it cannot be used."""
    try:
        return load_cholmod()[1]
    except MemoryError as error:
        return str(error)


def make_factoriser(Csc lower, Analysis analysis, n_negative, str choice, Budget budget):
    """A factoriser for this lower triangle, whose first `n_negative` pivots are negative.

    CHOLMOD takes only positive definite matrices. "auto" is the built-in factoriser, which is as
    fast on dense fronts and faster elsewhere: see docs/linear-algebra.md.
    """
    require_memory(analysis.factor_nnz, analysis.bytes, budget)
    if choice == "cholmod" and n_negative == 0 and cholmod_available():
        from ipmcore.linalg.cholmod import Cholmod

        return Cholmod(lower, analysis, budget)
    cdef bint use_blas = multiplier_for(analysis.flops, budget) != NULL
    return SupernodalLDL(lower, analysis.blocks, n_negative, budget, use_blas)


cdef dgemm_t multiplier_for(double flops, Budget budget) except? NULL:
    """BLAS's matrix product, if a factorisation of this size should use it; else NULL."""
    if flops <= (BLAS_FLOPS_AT_FULL_WIDTH if lanes_are_native() else BLAS_FLOPS):
        return NULL
    cdef dgemm_t dgemm
    try:
        dgemm = load_blas().dgemm
        reserve_buffers(budget.thread_count())
    except MemoryError:
        return NULL  # our own kernels need no room
    return dgemm if budget.thread_count() == 1 or blas_suits_helpers() else NULL


cdef object hopeless_factor(Budget budget):
    """The error for an ordering that passed `most_flops`."""
    spare, limit = room_for_factor(budget)
    return FactorTooLarge(
        f"the factor needs far more than the {megabytes(spare)} that {limit} leaves"
    )


cpdef int require_memory(double nonzeros, double size, Budget budget) except -1:
    """Raise FactorTooLarge unless a factor of `size` bytes fits."""
    if size < UNCHECKED_BYTES and size <= budget.memory_limit - budget.memory_held:
        return 0
    spare, limit = room_for_factor(budget)
    if size > spare:
        raise FactorTooLarge(
            f"a factor with {nonzeros:,.0f} nonzeros needs about {megabytes(size)}, "
            f"but {limit} leaves {megabytes(spare)}"
        )
    return 0


cdef double most_flops(double entries, Budget budget) except -1:
    """The flops at which the ordering of a matrix with so many entries may give up.

    Of all factors with N nonzeros, a full one takes the most: (2 N)^1.5 / 3.
    """
    if entries < UNCHECKED_ENTRIES and budget.memory_limit == INFINITY:
        return INFINITY
    cdef double nonzeros = BETTER_ORDERING * max(room_for_factor(budget)[0], 0) / sizeof(double)
    return 2 * nonzeros * sqrt(2 * nonzeros) / 3


cdef tuple room_for_factor(Budget budget):
    """The bytes that a factor may take, and the limit that says so."""
    return min(spare_memory(), (budget.memory_limit - budget.memory_held, "memory_limit"))


cpdef str megabytes(double size):
    return f"{size / 1e6:,.0f} MB" if size >= 1e7 else f"{max(size, 0) / 1e6:.2g} MB"
