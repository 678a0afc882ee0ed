cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport Settings
from ipmcore.model.solution cimport Answer


# Which numbers of rounding size are taken for zero. Each includes those above it.
cdef enum Reach:
    STRAY_ENTRIES  # beside real ones in their row, unless their column may be in tiny units
    ALL_ENTRIES  # and the bounds of a row that has no others
    PLAIN_NOISE  # bounds and costs that are too small for any units that the others are in
    ALL_NOISE


@cython.final
cdef class Noise:
    cdef Arena arena
    cdef Model original
    cdef readonly Model model
    cdef double* row_top  # the largest entry of each row
    cdef double* col_top
    cdef double tiny_row  # a row with no entry above this is noise
    cdef Py_ssize_t count
    cdef tuple largest

    cdef bint is_noise_row(self, Py_ssize_t i) noexcept
    cdef int zero_entries(self, Reach reach) except -1
    cdef int zero_bounds(self, Reach reach) except -1
    cdef int zero_costs(self, Reach reach) except -1
    cdef int note(self, str kind, Py_ssize_t place, double value) except -1
    cdef bint is_harmless_at(self, Answer answer) except -1
    cdef Model boxed(self)
    cdef tuple remark(self)


cdef Noise find_noise(Model model, Reach reach)
cdef Py_ssize_t first_clearly_crossed(Model model, Settings settings) noexcept
cdef Model uncrossed(Model model)
