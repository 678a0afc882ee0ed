cdef struct Jet:  # a function's value and first two derivatives at one point
    double value
    double first
    double second

cdef struct Shape:  # a kernel's parameters, under the names of its formula
    double p
    double q
    double beta
    double lam
    double weight  # coth_log's a
    double level  # coth_log's coth(1)^p

ctypedef Jet (*Formula)(const Shape* shape, double t) noexcept nogil

cdef Formula find_formula(str name, Shape* shape) except NULL
