from ipmcore.ipm.iterate cimport Iterate


cdef double centre(Iterate point, double mu, double slack_growth, double dual_growth) except -1
cdef int place(Iterate point, double xi_p, double xi_d) except -1
cdef int open_boxes(Iterate point) except -1
