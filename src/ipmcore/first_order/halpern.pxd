from ipmcore.first_order.pdhg cimport Pdhg
from ipmcore.first_order.termination cimport FirstOrderTermination


cdef int run_halpern(Pdhg pdhg, FirstOrderTermination termination) except -1
