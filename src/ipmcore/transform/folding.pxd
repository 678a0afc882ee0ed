cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model
from ipmcore.transform.chain cimport Transform


@cython.final
cdef class Folded(Transform):
    cdef index_t* image  # for each column and then each row, the one that stands for it
    cdef index_t* count  # for each of this model's columns and then rows, those that it stands for


cpdef Folded fold(Model model, Budget budget)
