from ipmcore.transform.presolve.presolver cimport Presolver


cdef int merge_parallel_rows(Presolver work) except -1 nogil
cdef int merge_parallel_columns(Presolver work) except -1 nogil
