from ipmcore.base.types cimport index_t, offset_t


cdef class Arena:
    cdef void* blocks  # each begins with the address of the one before
    cdef char* unused  # the rest of the block that small pieces are cut from
    cdef size_t room, block_size

    cdef void* unset(self, Py_ssize_t length, size_t item_size) except NULL nogil
    cdef void* zeros(self, Py_ssize_t length, size_t item_size) except NULL nogil
    cdef double* reals(self, Py_ssize_t length) except NULL nogil
    cdef index_t* indices(self, Py_ssize_t length) except NULL nogil
    cdef offset_t* offsets(self, Py_ssize_t length) except NULL nogil
    cdef void* new_block(self, size_t size, bint zeroed) except NULL nogil


cdef void* array_data(object array, Py_ssize_t length, size_t item_size, bint real) except NULL
cdef double* real_data(object array, Py_ssize_t length) except NULL
cdef index_t* index_data(object array, Py_ssize_t length) except NULL
cdef offset_t* offset_data(object array, Py_ssize_t length) except NULL
cdef object new_array(Py_ssize_t length, double** data)
cdef object real_array(const double* values, Py_ssize_t length)
cdef object index_array(const index_t* values, Py_ssize_t length)
cdef object shared_array(object owner, void* values, Py_ssize_t length, size_t item_size, bint real)
