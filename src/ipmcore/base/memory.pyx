"""Work arrays that are freed with their owner, and the way to and from NumPy arrays."""

cimport cython
cimport numpy as cnp
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

cnp.import_array()

cdef extern from "base/platform.h" nogil:
    void prefer_huge_pages "ipm_prefer_huge_pages"(void* block, size_t size)
    # 0 under AddressSanitizer, which sees an overrun only at the end of a block.
    const size_t LARGEST_PIECE "IPM_LARGEST_PIECE"

cdef size_t ALIGNMENT = 16
cdef size_t FIRST_BLOCK = 1000  # malloc keeps a cache of blocks up to this size
cdef size_t LARGEST_BLOCK = 1 << 18
cdef double LARGEST_SIZE = 2.0**62


@cython.final
@cython.no_gc
cdef class Arena:
    """Hands out memory and frees all of it when it dies, so an exception leaks nothing.

    Small pieces are cut from shared blocks, so that a small solve seldom calls malloc.
    """

    def __dealloc__(self):
        cdef void* block
        while self.blocks != NULL:
            block, self.blocks = self.blocks, (<void**>self.blocks)[0]
            free(block)

    cdef void* unset(self, Py_ssize_t length, size_t item_size) except NULL nogil:
        """Room for the caller to fill."""
        cdef size_t size = byte_count(length, item_size)
        if size > LARGEST_PIECE:
            return self.new_block(size, False)
        size = (size + ALIGNMENT - 1) & ~(ALIGNMENT - 1)
        if size > self.room:
            self.block_size = min(max(4 * self.block_size, FIRST_BLOCK), LARGEST_BLOCK)
            self.unused = <char*>self.new_block(max(size, self.block_size), False)
            self.room = max(size, self.block_size)
        self.unused += size
        self.room -= size
        return self.unused - size

    cdef void* zeros(self, Py_ssize_t length, size_t item_size) except NULL nogil:
        cdef size_t size = byte_count(length, item_size)
        if size > LARGEST_PIECE:
            return self.new_block(size, True)  # pages that are never touched cost nothing
        return memset(self.unset(length, item_size), 0, size)

    cdef double* reals(self, Py_ssize_t length) except NULL nogil:
        return <double*>self.zeros(length, sizeof(double))

    cdef index_t* indices(self, Py_ssize_t length) except NULL nogil:
        return <index_t*>self.zeros(length, sizeof(index_t))

    cdef offset_t* offsets(self, Py_ssize_t length) except NULL nogil:
        return <offset_t*>self.zeros(length, sizeof(offset_t))

    cdef void* new_block(self, size_t size, bint zeroed) except NULL nogil:
        cdef void* block = calloc(size + ALIGNMENT, 1) if zeroed else malloc(size + ALIGNMENT)
        if block == NULL:
            with gil:
                raise MemoryError(f"cannot allocate {size / 1e6:,.0f} MB")
        if not zeroed:
            prefer_huge_pages(block, size)
        (<void**>block)[0], self.blocks = self.blocks, block
        return <char*>block + ALIGNMENT


cdef inline size_t byte_count(Py_ssize_t length, size_t item_size) noexcept nogil:
    """A count that would overflow becomes one that cannot be allocated."""
    if <double>length * item_size >= LARGEST_SIZE:
        return <size_t>LARGEST_SIZE
    return max(length, 1) * item_size


cdef inline int number_type(size_t item_size, bint real) noexcept:
    if real:
        return cnp.NPY_FLOAT64
    return cnp.NPY_INT32 if item_size == 4 else cnp.NPY_INT64


cdef void* array_data(object array, Py_ssize_t length, size_t item_size, bint real) except NULL:
    """The data of a contiguous array of this length and type. The caller keeps the array alive."""
    if not (
        cnp.PyArray_Check(array)
        and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>array)
        and cnp.PyArray_SIZE(<cnp.ndarray>array) == length
        and <size_t>cnp.PyArray_ITEMSIZE(<cnp.ndarray>array) == item_size
        and (cnp.PyArray_TYPE(<cnp.ndarray>array) == cnp.NPY_FLOAT64) == real
    ):
        raise ValueError(f"expected a contiguous array of {length} items of {item_size} bytes")
    return cnp.PyArray_DATA(<cnp.ndarray>array)


cdef double* real_data(object array, Py_ssize_t length) except NULL:
    return <double*>array_data(array, length, sizeof(double), True)


cdef index_t* index_data(object array, Py_ssize_t length) except NULL:
    return <index_t*>array_data(array, length, sizeof(index_t), False)


cdef offset_t* offset_data(object array, Py_ssize_t length) except NULL:
    return <offset_t*>array_data(array, length, sizeof(offset_t), False)


cdef object new_array(Py_ssize_t length, double** data):
    """A NumPy vector for the caller to fill through `data`."""
    cdef cnp.npy_intp size = length
    array = cnp.PyArray_SimpleNew(1, &size, cnp.NPY_FLOAT64)
    data[0] = <double*>cnp.PyArray_DATA(<cnp.ndarray>array)
    return array


cdef object real_array(const double* values, Py_ssize_t length):
    """A NumPy copy."""
    cdef double* data
    array = new_array(length, &data)
    memcpy(data, values, length * sizeof(double))
    return array


cdef object index_array(const index_t* values, Py_ssize_t length):
    """A NumPy copy."""
    cdef cnp.npy_intp size = length
    array = cnp.PyArray_SimpleNew(1, &size, cnp.NPY_INT32)
    memcpy(cnp.PyArray_DATA(<cnp.ndarray>array), values, length * sizeof(index_t))
    return array


cdef object shared_array(
    object owner, void* values, Py_ssize_t length, size_t item_size, bint real
):
    """A NumPy view of memory that `owner` holds."""
    cdef cnp.npy_intp size = length
    array = cnp.PyArray_SimpleNewFromData(1, &size, number_type(item_size, real), values)
    cnp.set_array_base(<cnp.ndarray>array, owner)
    return array
