cimport cython

from ipmcore.check.check cimport Check
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport Answer, Solution
from ipmcore.transform.balancing cimport Balance
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class LcpCheck(Check):
    cdef Balance balance
    cdef Model balanced  # with its rows scaled; `scale` belongs to this
    cdef Scaling strict_scale
    cdef Solution approved
    cdef double* s
    cdef double* col_unit

    cdef bint meets_each_row(self, Answer answer) except -1
    cdef bint meets_rows(self, const double* unit_terms) noexcept
    cdef bint meets_row(self, Py_ssize_t j, const double* unit_terms) noexcept
    cdef bint find_empty_rows(self, double* farkas) noexcept
