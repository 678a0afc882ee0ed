cimport cython

from ipmcore.driver.state cimport State
from ipmcore.model.solution cimport Solution

ctypedef bint (*Condition)(State state) except -1
ctypedef Solution (*Algorithm)(State state)


@cython.final
cdef class Attempt:
    cdef readonly str name
    cdef Condition applies
    cdef Algorithm run
