from libc.math cimport isinf

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t


cdef struct Entry:
    double value
    index_t index  # the column of an entry in a row, and the row of one in a column
    index_t twin  # its position in that crossing line


cdef struct Span:
    Entry* at
    index_t size


# A point in the input's numbering, valid for the model as it stood at the present record.
cdef struct Postsolved:
    double* x
    double* y
    double* s  # c + Hx - A'y
    double* activity  # Ax, for the watched rows
    double bound_weight  # 0 for a ray, else 1
    double cost_weight  # 0 for a Farkas vector, else 1


ctypedef void (*Undo)(const void* record, Postsolved* point) noexcept nogil


cdef struct Header:
    Undo undo
    Header* previous


# One step of the way forward: vector[target] += factor * vector[source].
cdef struct Transfer:
    bint dual  # the vector is y, not x
    index_t target, source  # a source of -1 stands for the number 1
    double factor
    Transfer* next


cdef class Tape:
    cdef Arena arena
    cdef Header* last
    cdef Transfer* first_transfer
    cdef Transfer* last_transfer

    cdef void* take(self, size_t size) except NULL nogil
    cdef void* push(self, Undo undo, size_t size) except NULL nogil
    cdef int keep(self, Span* copy, const Entry* entries, index_t size) except -1 nogil
    cdef void unwind(self, Postsolved* point) noexcept nogil
    cdef int transfer(self, bint dual, index_t to, index_t source, double factor) except -1 nogil
    cdef void replay(self, double* x, double* y) noexcept nogil


cdef inline double dot(Span span, const double* vector) noexcept nogil:
    cdef double total = 0
    cdef index_t p
    for p in range(span.size):
        total += span.at[p].value * vector[span.at[p].index]
    return total


cdef inline void add_multiple(Span span, double factor, double* vector) noexcept nogil:
    cdef index_t p
    for p in range(span.size):
        vector[span.at[p].index] += factor * span.at[p].value


cdef inline double bound_at(const Postsolved* point, double bound) noexcept nogil:
    """The bound as it applies to this point: for a ray, every finite bound is zero."""
    return bound if isinf(bound) else bound * point.bound_weight
