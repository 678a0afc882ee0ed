from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Solution


cdef Solution from_cold_start(State state)
