from ipmcore.transform.presolve.presolver cimport Presolver


cdef int reduce_model(Presolver work) except -1 nogil
