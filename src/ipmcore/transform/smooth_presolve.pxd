cimport cython

from ipmcore.transform.chain cimport Transform


@cython.final
cdef class PresolvedRows(Transform):
    cdef readonly Py_ssize_t dropped

    cdef int drop_dependent(self, object budget) except -1
    cdef int admit_bounds(self, double tolerance) except -1
