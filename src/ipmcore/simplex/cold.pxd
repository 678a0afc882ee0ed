from ipmcore.base.race cimport Race
from ipmcore.simplex.basis cimport Basis


cpdef bint solve_from_slacks(Basis t, Race race=*) except -1
