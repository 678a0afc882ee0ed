from ipmcore.transform.presolve.presolver cimport Line, Presolver
from ipmcore.base.types cimport index_t


cdef object survivors(const Line* lines, index_t count, index_t live)
cdef object reduced_model(Presolver work, kept_rows, kept_cols)
