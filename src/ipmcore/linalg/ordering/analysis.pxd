cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.linalg.ordering.elimination cimport EliminationTree
from ipmcore.linalg.ordering.supernodes cimport Supernodes


@cython.final
cdef class Analysis:
    cdef readonly str ordering
    cdef readonly EliminationTree tree
    cdef readonly object permutation
    cdef readonly Supernodes blocks
    cdef readonly long long factor_nnz, bytes
    cdef readonly double flops, factor_cost, solve_cost, iteration_cost


cpdef Analysis analyse(Csc lower, Budget budget, double work_limit=*)
cpdef Analysis improve(Csc lower, Analysis analysis, Budget budget)
