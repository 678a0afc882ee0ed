cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.base.memory cimport Arena
from ipmcore.model.model cimport Model
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class Balance:
    cdef Arena arena
    cdef Matrix given, with_row_factors
    cdef char* is_empty  # for each row
    cdef double* rows
    cdef double* factors
    cdef double* powers  # of two, nearest to the factors

    cdef Model scale_rows(self, Model model)
    cdef tuple scalings(self, Model model)
