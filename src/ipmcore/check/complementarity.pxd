cimport cython

from ipmcore.check.check cimport Check
from ipmcore.model.solution cimport Answer
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class LcpCheck(Check):
    cdef Scaling strict_scale
    cdef double* s
    cdef double* col_unit

    cdef bint meets_each_row(self, Answer answer) except -1
    cdef bint find_empty_rows(self, double* farkas) noexcept
