from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Solution


cdef Solution by_first_order(State state)
