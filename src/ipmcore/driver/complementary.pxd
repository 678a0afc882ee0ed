from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Solution


cdef bint is_small_lcp(State state) except -1
cdef Solution at_trivial_point(State state)
cdef Solution by_lemke(State state)
cdef Solution by_lemke_from_best(State state)
cdef Solution by_other_paths(State state)
cdef Solution from_other_bases(State state)
