from ipmcore.transform.presolve.presolver cimport Presolver


cdef int drop_dependent_equations(Presolver work) except -1 nogil
