"""Work arrays that are freed with their owner, and checked pointers into NumPy arrays."""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

import numpy as np


@cython.final
cdef class Arena:
    """Hands out zeroed blocks and frees them all when it dies, so an exception leaks nothing."""

    def __dealloc__(self):
        cdef Py_ssize_t k
        for k in range(self.count):
            free(self.blocks[k])
        free(self.blocks)

    cdef void* zeros(self, Py_ssize_t length, size_t item_size) except NULL nogil:
        cdef void** grown
        cdef void* block
        if self.count == self.capacity:
            grown = <void**>realloc(self.blocks, (2 * self.capacity + 32) * sizeof(void*))
            if grown == NULL:
                with gil:
                    raise MemoryError()
            self.blocks, self.capacity = grown, 2 * self.capacity + 32
        block = calloc(max(length, 1), item_size)
        if block == NULL:
            with gil:
                raise MemoryError(f"cannot allocate {length * item_size / 1e6:.0f} MB")
        self.blocks[self.count] = block
        self.count += 1
        return block

    cdef double* reals(self, Py_ssize_t length) except NULL nogil:
        return <double*>self.zeros(length, sizeof(double))

    cdef index_t* indices(self, Py_ssize_t length) except NULL nogil:
        return <index_t*>self.zeros(length, sizeof(index_t))

    cdef offset_t* offsets(self, Py_ssize_t length) except NULL nogil:
        return <offset_t*>self.zeros(length, sizeof(offset_t))


cdef void* array_data(object array, Py_ssize_t length, size_t item_size, bint real) except NULL:
    """The data of a contiguous array of this length and type. The caller keeps the array alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef void* data = view.buf
    cdef bint fits = (
        <size_t>view.itemsize == item_size
        and view.len == length * view.itemsize
        and (view.format[0] == b"d") == real
    )
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError(f"expected {length} items of {item_size} bytes, got {array!r}")
    return data


cdef double* real_data(object array, Py_ssize_t length) except NULL:
    return <double*>array_data(array, length, sizeof(double), True)


cdef index_t* index_data(object array, Py_ssize_t length) except NULL:
    return <index_t*>array_data(array, length, sizeof(index_t), False)


cdef offset_t* offset_data(object array, Py_ssize_t length) except NULL:
    return <offset_t*>array_data(array, length, sizeof(offset_t), False)


cdef object real_array(const double* values, Py_ssize_t length):
    """A NumPy copy."""
    array = np.empty(length)
    memcpy(real_data(array, length), values, length * sizeof(double))
    return array


cdef object index_array(const index_t* values, Py_ssize_t length):
    """A NumPy copy."""
    array = np.empty(length, np.int32)
    memcpy(index_data(array, length), values, length * sizeof(index_t))
    return array
