from ipmcore.ipm.line_search cimport LineSearch


cdef void adapt_proximal_term(LineSearch search, double alpha, double longest) noexcept
