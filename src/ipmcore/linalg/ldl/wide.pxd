from ipmcore.linalg.ldl.product cimport Product


cdef enum:
    # A tile of 3 vectors by 8 columns, with its operands, takes 28 of the 32 registers.
    WIDE_VECTORS = 3
    WIDE_COLUMNS = 8
    MOST_WIDE_ROWS = 24

cdef void subtract_by_wide_tiles(const Product* product, double* buffer) noexcept nogil
