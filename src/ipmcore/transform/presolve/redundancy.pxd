from ipmcore.transform.presolve.presolver cimport Presolver


cdef int drop_implied_rows(Presolver work) except -1 nogil
