from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem


cdef bint interior_start(NewtonSystem system, Iterate point, const double* x, bint keep) except -1
