from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.termination cimport Limits, Termination
from ipmcore.model.settings cimport Settings, Start


cdef bint runs_as_printed(Settings settings, Start start) noexcept
cdef Limits paper_limits(Settings settings, Py_ssize_t spent, bint from_scratch) noexcept
cdef int run_from_scratch(Iterate point, Termination termination) except -1
cdef int run_from_xi(Iterate point, Termination termination) except -1
cdef int run_from_start(Iterate point, Termination termination, Start start) except -1
