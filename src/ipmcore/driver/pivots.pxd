from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Solution


cdef Solution by_pivots(State state)
cdef Solution to_vertex(State state)
cdef Solution to_better_vertex(State state)
