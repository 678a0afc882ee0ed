from ipmcore.driver.state cimport State
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.model.solution cimport Answer, Solution
from ipmcore.transform.chain cimport Transform
from ipmcore.transform.presolve.driver cimport Presolved


cdef enum Beginning:
    COLD
    WARM
    GIVEN  # the start of a paper's method, as it stands
    FROM_XI


cdef Solution as_printed(State state)
cdef Solution on_active_set(State state)
cdef Solution from_warm_start(State state)
cdef Solution with_other_presolve(State state)
cdef Solution cautiously(State state)
cdef Solution in_larger_units(State state)
cdef double distant_size(State state) except -1
cdef Solution in_units_of_a_point(State state)
cdef Answer feasible_answer(State state)
cdef bint is_distant(State state, Answer answer) except -1
cdef Solution cold(State state, bint presolve, bint cautious, double unit)
cdef Solution settled(State state, Solution failure)
cdef bint wants_presolve(State state) except -1
cdef Transform chain_for(State state, bint presolve, bint is_warm)
cdef bint is_decided(Transform chain) noexcept
cdef Solution word_of_presolve(State state, Presolved presolved)
cdef NewtonSystem newton_system(State state, Transform chain, bint cautious)
cdef int forward_start(State state, Transform chain) except -1
cdef Solution run_on(State state, NewtonSystem system, Beginning beginning)
