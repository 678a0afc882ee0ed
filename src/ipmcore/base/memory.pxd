from ipmcore.base.types cimport index_t, offset_t


cdef class Arena:
    cdef void** blocks
    cdef Py_ssize_t count, capacity

    cdef void* zeros(self, Py_ssize_t length, size_t item_size) except NULL nogil
    cdef double* reals(self, Py_ssize_t length) except NULL nogil
    cdef index_t* indices(self, Py_ssize_t length) except NULL nogil
    cdef offset_t* offsets(self, Py_ssize_t length) except NULL nogil


cdef void* array_data(object array, Py_ssize_t length, size_t item_size, bint real) except NULL
cdef double* real_data(object array, Py_ssize_t length) except NULL
cdef index_t* index_data(object array, Py_ssize_t length) except NULL
cdef offset_t* offset_data(object array, Py_ssize_t length) except NULL
cdef object real_array(const double* values, Py_ssize_t length)
cdef object index_array(const index_t* values, Py_ssize_t length)
