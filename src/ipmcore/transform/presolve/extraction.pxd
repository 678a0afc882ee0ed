from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model
from ipmcore.transform.presolve.presolver cimport Line, Presolver


cdef void list_survivors(const Line* lines, index_t count, index_t* kept) noexcept
cdef Model reduced_model(Presolver work, const index_t* kept_rows, const index_t* kept_cols)
