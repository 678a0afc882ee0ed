from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Presolver


cdef int fold_curvature(Presolver work, index_t j, double value) except -1 nogil
cdef int pass_curvature(Presolver work, index_t i, index_t position) except -1 nogil
