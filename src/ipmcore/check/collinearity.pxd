cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.check.check cimport Check
from ipmcore.linalg.dense cimport DenseLDL
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport Answer
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class Orthogonalisation:
    cdef Arena arena
    cdef Model original
    cdef readonly Model model
    cdef index_t count
    cdef index_t* columns  # the long columns, with the free ones first
    cdef index_t* twin  # for each, the column that is its negative part, or -1
    cdef index_t* bound_row  # for each, the row that now holds its bounds, or -1
    cdef double* T  # count by count, by columns
    cdef char* changed
    cdef double* total  # a column of A T, and what rounding lost of it
    cdef double* lost

    cdef bint find(self, Scaling scale, Budget budget) except -1
    cdef void subtract_projection(self, DenseLDL factors, index_t j, const double* norm) noexcept
    cdef double combine(self, index_t j) noexcept
    cdef int restate(self) except -1
    cdef object user_x(self, const double* u)
    cdef object forward(self, const double* x)
    cdef Answer restore(self, Answer answer)
    cdef Answer measure(self, Check check, const double* x, const double* y, const double* s)


cdef Orthogonalisation orthogonalise(Model model, Scaling scale, Budget budget)
