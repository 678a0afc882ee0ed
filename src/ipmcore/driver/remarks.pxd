from ipmcore.driver.state cimport State


cdef int note_binding_noise(State state) except -1
cdef int quantify_infeasibility(State state) except -1
