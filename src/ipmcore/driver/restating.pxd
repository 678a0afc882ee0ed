from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Solution


cdef Solution without_stray_entries(State state)
cdef Solution in_orthogonal_variables(State state)
cdef Solution with_orthogonal_equations(State state)
cdef Solution about_best_point(State state)
cdef Solution without_noise(State state)
cdef Solution with_nearest_bounds(State state)
cdef Solution with_nearest_costs(State state)
