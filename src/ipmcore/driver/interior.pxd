from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Answer, Solution


cdef Solution as_printed(State state)
cdef Solution on_active_set(State state)
cdef Solution from_warm_start(State state)
cdef Solution from_cold_start(State state)
cdef Solution with_other_presolve(State state)
cdef Solution cautiously(State state)
cdef Solution in_larger_units(State state)
cdef double distant_size(State state) except -1
cdef Solution in_units_of_a_point(State state)
cdef Answer feasible_answer(State state)
cdef bint is_distant(State state, Answer answer) except -1
