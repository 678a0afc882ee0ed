cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ipmcore.parse.text cimport Text
from ipmcore.base.types cimport index_t


@cython.final
cdef class Buffer:
    cdef char* data
    cdef Py_ssize_t size, capacity

    cdef void* extend(self, Py_ssize_t size) except NULL


cdef struct Slot:
    uint32_t hash
    index_t successor  # the name's number plus one, so that zero is an empty slot


@cython.final
cdef class NameTable:
    cdef index_t count
    cdef Buffer letters, starts
    cdef Slot* slots
    cdef size_t mask
    cdef uint64_t seed

    cdef Text name(self, index_t number) noexcept
    cdef index_t find(self, Text name) noexcept
    cdef index_t add(self, Text name) except -1
    cdef uint32_t hash(self, Text name) noexcept
    cdef void place(self, Slot slot) noexcept
    cdef int resize(self, size_t size) except -1
