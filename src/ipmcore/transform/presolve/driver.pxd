cimport cython

from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model
from ipmcore.transform.chain cimport Transform
from ipmcore.transform.presolve.presolver cimport RULES
from ipmcore.transform.presolve.tape cimport Tape


@cython.final
cdef class Presolved(Transform):
    cdef readonly bint is_infeasible, is_dual_infeasible
    cdef Tape tape
    cdef index_t* kept_rows
    cdef index_t* kept_cols
    cdef double* work
    cdef long long uses[<int>RULES]


cdef bint presolve_pays(Model model) except -1
