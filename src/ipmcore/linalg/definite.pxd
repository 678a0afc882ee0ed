from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Matrix


cdef tuple indefinite_part(Matrix H, const double* diagonal, double noise, Budget budget)
