from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Line, Presolver

# Told that line `second` is `ratio` times line `first`. It may remove either.
ctypedef int (*Merge)(Presolver work, index_t first, index_t second, double ratio) except -1 nogil

cdef int for_each_multiple(Presolver work, Line* lines, index_t count, Merge merge) except -1 nogil
