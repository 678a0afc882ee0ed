from ipmcore.transform.presolve.presolver cimport Presolver


cdef int cancel_nested_equations(Presolver work) except -1 nogil
