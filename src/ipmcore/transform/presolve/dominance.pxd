from ipmcore.transform.presolve.presolver cimport Presolver


cdef int fix_dominated_columns(Presolver work) except -1 nogil
